use jsonwebtoken::{DecodingKey, Validation};
use serde_json::Value;

use crate::harness::{TestApp, eventually, header};

fn verifies(token: &str, jwks: &[Value]) -> bool {
    jwks.iter().find(|key| key["kid"] == header(token)["kid"]).is_some_and(|key| {
        let mut validation = Validation::new(key["alg"].as_str().unwrap().parse().unwrap());
        validation.validate_aud = false;
        let key = DecodingKey::from_jwk(&serde_json::from_value(key.clone()).unwrap()).unwrap();
        jsonwebtoken::decode::<Value>(token, &key, &validation).is_ok()
    })
}

async fn signing_kid(app: &TestApp) -> Value {
    header(&app.client("service").own_token().await)["kid"].clone()
}

#[tokio::test]
async fn both_algorithms_are_published_without_their_private_halves() {
    let (app, browser) = TestApp::with_ada("clients.wiki.access_token_signed_response_alg = 'ES256'").await;
    let jwks = app.jwks().await;
    assert_eq!(
        jwks.iter().map(|key| key["alg"].as_str().unwrap()).collect::<Vec<_>>(),
        ["RS256", "ES256", "RS256", "ES256"]
    );
    assert!(jwks.iter().all(|key| key.get("d").is_none() && key["use"] == "sig"));

    let tokens = app.client("wiki").log_in(&browser, &[]).await;
    assert_eq!([&header(&tokens.access)["alg"], &header(&tokens.id)["alg"]], ["ES256", "RS256"]);
    assert!(verifies(&tokens.access, &jwks) && verifies(&tokens.id, &jwks));
    app.client("wiki").userinfo(&tokens.access).await.ok();
}

#[tokio::test]
async fn keys_rotate_retire_and_are_forgotten_by_themselves() {
    let (app, browser) = TestApp::with_ada("").await;
    let wiki = app.client("wiki");
    let (cached, old) = (app.jwks().await, wiki.log_in(&browser, &[]).await.id);

    app.advance("24h");
    eventually("both keys have rotated", async || app.jwks().await.len() == 6).await;
    assert_ne!(signing_kid(&app).await, header(&old)["kid"]);
    assert!(
        verifies(&app.client("service").own_token().await, &cached),
        "a day-old key set knows the new key"
    );
    assert_eq!(app.stores.count("signing_keys WHERE private_key IS NOT NULL").await, 4);

    app.advance("25m");
    assert!(verifies(&old, &app.jwks().await));
    app.advance("6m");
    assert!(!verifies(&old, &app.jwks().await));
    browser.get(&wiki.authorize_url(&[("id_token_hint", &old), ("prompt", "none")])).await.code();

    app.advance("91d");
    let stored = format!("signing_keys WHERE kid = '{}'", header(&old)["kid"].as_str().unwrap());
    eventually("the old key is forgotten", async || app.stores.count(&stored).await == 0).await;
}

#[tokio::test]
async fn a_key_stays_published_for_the_longest_lifetime_that_it_signed_under() {
    let mut app =
        TestApp::with("clients.service.access_token_ttl = '100h'\nkeys.rotation_interval = '30d'").await;
    let token = app.client("service").own_token().await;
    app.configure("keys.rotation_interval = '30d'");
    app.restart().await;
    app.run(&["keys", "rotate", "--now"]).await.text();
    app.advance("99h");
    assert!(verifies(&token, &app.jwks().await));
}

#[tokio::test]
async fn rotating_now_holds_at_the_next_request_and_old_tokens_live_on() {
    let app = TestApp::start().await;
    let service = app.client("service");
    let old = service.own_token().await;
    let listed = app.run(&["keys", "rotate", "--now", "--json"]).await.json();
    let current = listed
        .as_array()
        .unwrap()
        .iter()
        .find(|key| key["state"] == "current" && key["algorithm"] == "RS256")
        .unwrap();

    assert_eq!(signing_kid(&app).await, current["kid"]);
    assert_ne!(current["kid"], header(&old)["kid"]);
    assert_eq!(service.introspect(&old).await["active"], true);
    assert_eq!(
        app.stores.ephemeral_keys().await.iter().filter(|key| key.contains("keys:")).count(),
        2,
        "each version is shared"
    );
}

#[tokio::test]
async fn a_plain_rotation_waits_until_verifiers_can_have_the_next_key() {
    let app = TestApp::start().await;
    let before = signing_kid(&app).await;
    app.run(&["keys", "rotate"]).await.text();
    assert_eq!(signing_kid(&app).await, before);
    app.advance("5m");
    eventually("the next key signs", async || signing_kid(&app).await != before).await;
}
