use serde_json::json;

use super::{failed, only_user, with_provider};
use crate::harness::new_key;

#[tokio::test]
async fn an_id_token_that_does_not_prove_identity_is_refused() {
    let (app, provider) = with_provider("").await;
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    for (claims, cause) in [
        (json!({"iss": "https://evil.example"}), "issuer is"),
        (json!({"iss": provider.url.trim_start_matches("http://")}), "issuer is"),
        (json!({"aud": "them"}), "audience is"),
        (json!({"aud": ["us", "them"]}), "extra_audiences"),
        (json!({"azp": "them"}), "azp"),
        (json!({"nonce": "other"}), "nonce"),
        (json!({"nonce": null}), "nonce"),
        (json!({"exp": now - 61}), "expired"),
        (json!({"exp": null}), "expired"),
        (json!({"nbf": now + 600}), "not valid yet"),
        (json!({"sub": ""}), "no usable sub"),
    ] {
        failed(&app, &provider.log_in(&app, claims).await, cause).await;
    }
    for algorithm in ["none", "HS256"] {
        provider.script().header = json!({"alg": algorithm});
        failed(&app, &provider.log_in(&app, json!({})).await, "algorithm").await;
    }
    provider.script().header = json!({});
    provider.script().key = new_key();
    failed(&app, &provider.log_in(&app, json!({})).await, "not signed by any key").await;
    assert_eq!(app.stores.count("users").await, 0);
}

#[tokio::test]
async fn a_rotated_key_is_fetched_but_made_up_ones_cause_no_flood() {
    let (app, provider) = with_provider("").await;
    provider.log_in(&app, json!({})).await.has_status(200);
    provider.script().key = new_key();
    provider.publish_key();
    provider.log_in(&app, json!({})).await.has_status(200);

    provider.script().header = json!({"kid": "made-up"});
    provider.script().requests.clear();
    for _ in 0..6 {
        provider.log_in(&app, json!({})).await.has_status(424);
    }
    assert!(provider.script().requests.iter().filter(|request| request.starts_with("/keys")).count() < 3);
}

#[tokio::test]
async fn the_ways_that_real_providers_bend_the_format_are_tolerated() {
    let (app, provider) = with_provider("extra_audiences = ['project']").await;
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    provider.script().documents.remove("/userinfo");
    let claims = json!({
        "sub": 12345, "aud": ["project", "us"], "azp": "us", "iat": now + 30, "updated_at": "2024-01-01T00:00:00.000Z",
        "address": "a string", "given_name": ["odd"], "name": "Ada L", "preferred_username": "not a username!", "email": "ada@example.com",
    });
    provider.log_in(&app, claims).await.has_status(200).shows("Ada L");
    assert_eq!(only_user(&app).await["email_verified"], false);
}

#[tokio::test]
async fn email_verified_may_be_a_string_and_false_beats_trust() {
    for (said, trust, verified) in
        [(json!("false"), true, false), (json!("true"), false, true), (json!(null), true, true)]
    {
        let (app, provider) = with_provider(&format!("trust_email = {trust}")).await;
        provider
            .log_in(&app, json!({"email": "ada@example.com", "email_verified": said}))
            .await
            .has_status(200);
        assert_eq!(only_user(&app).await["email_verified"], verified, "{said}");
    }
}

#[tokio::test]
async fn userinfo_verifies_only_the_address_that_it_names_and_claim_names_can_be_set() {
    let (app, provider) =
        with_provider("claims = { username = 'winaccountname', last_name = 'person.surname' }").await;
    provider.serve("/userinfo", json!({"sub": "1", "email": "own@example.com", "email_verified": true}));
    provider
        .log_in(
            &app,
            json!({"email": "victim@example.com", "winaccountname": "ada", "person": {"surname": "L"}}),
        )
        .await;
    let user = only_user(&app).await;
    assert_eq!(
        [&user["username"], &user["last_name"], &user["email_verified"]],
        [&json!("ada"), &json!("L"), &json!(false)]
    );
}
