//! Each preset against a stand-in that has its provider's quirks. Every URL is overridden, so no real provider is called.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::{failed, only_user, with_provider};
use crate::harness::{StandIn, TestApp, claims, header, new_key};

const START: &str = "/api/v1/auth/oidc/start?provider=corp";

async fn plain_oauth(more: &str) -> (TestApp, StandIn) {
    let provider = StandIn::start().await;
    let urls = format!(
        "authorization_url = '{0}/authorize'\ntoken_url = '{0}/token'\nuserinfo_url = '{0}/user'",
        provider.url
    );
    let settings =
        format!("[auth.oidc.providers.corp]\nclient_id = 'us'\nclient_secret = 'our-secret'\n{urls}\n{more}");
    (TestApp::with_admin(&settings).await.0, provider)
}

#[tokio::test]
async fn google_may_drop_the_scheme_and_is_limited_by_hd_not_by_address() {
    let (app, provider) = with_provider("preset = 'google'\nhosted_domains = ['example.com']").await;
    failed(
        &app,
        &provider.log_in(&app, json!({"email": "eve@example.com", "email_verified": true})).await,
        "hosted_domains",
    )
    .await;
    for issuer in [provider.url.as_str(), provider.url.trim_start_matches("http://")] {
        provider.log_in(&app, json!({"iss": issuer, "hd": "example.com"})).await.has_status(200);
    }
    only_user(&app).await;
}

#[tokio::test]
async fn entra_fills_its_issuer_from_the_tenant_and_verifies_only_by_xms_edov() {
    let [ours, second, stranger] =
        ["1", "2", "3"].map(|digit| format!("00000000-0000-0000-0000-00000000000{digit}"));
    let provider = StandIn::start().await;
    provider.publish_discovery("/common/v2.0", &format!("{}/{{tenantid}}/v2.0", provider.url));
    let settings = provider
        .settings(&format!("preset = 'entra'\ntenants = ['{ours}', '{second}']"))
        .replace(&provider.url, &format!("{}/common/v2.0", provider.url));
    let (app, admin) = TestApp::with_admin(&settings).await;
    let of = |issuer: &str, tenant: &str| json!({"iss": format!("{}/{issuer}/v2.0", provider.url), "tid": tenant, "email": format!("{tenant}@example.com")});

    failed(&app, &provider.log_in(&app, of(&stranger, &stranger)).await, "not in tenants").await;
    failed(&app, &provider.log_in(&app, of(&stranger, &ours)).await, "issuer is").await;
    failed(&app, &provider.log_in(&app, of("{tenantid}", "{tenantid}")).await, "issuer is").await;
    provider.log_in(&app, of(&ours, &ours)).await.has_status(200);
    let mut vouched = of(&second, &second);
    vouched["xms_edov"] = json!(true);
    provider.log_in(&app, vouched).await.has_status(200);
    let users = admin.get("/admin/users").await.ok();
    assert_eq!([&users["users"][0]["email_verified"], &users["users"][1]["email_verified"]], [true, false]);
}

#[tokio::test]
async fn github_is_known_by_its_numeric_id_and_its_primary_verified_address() {
    let (app, provider) = plain_oauth("preset = 'github'").await;
    provider.serve("/user", json!({"id": 583_231, "login": "octo", "email": null}));
    let emails = json!([{"email": "a@example.com", "primary": false, "verified": true}, {"email": "b@example.com", "primary": true, "verified": true}]);
    provider.serve("/user/emails", emails);
    provider.log_in(&app, json!({})).await.has_status(200);
    let user = only_user(&app).await;
    assert_eq!(
        [&user["username"], &user["email"], &user["email_verified"]],
        [&json!("octo"), &json!("b@example.com"), &json!(true)]
    );
    assert_eq!(app.stores.column("SELECT subject FROM identities").await, ["583231"]);

    let browser = app.browser();
    let callback = provider.approve(&browser.get(&app.url(START)).await);
    provider.serve("/token", json!("error=bad_verification_code&error_description=Too+old"));
    failed(&app, &browser.get(&callback).await, "bad_verification_code").await;
}

#[tokio::test]
async fn facebook_is_asked_for_its_fields_with_proof_and_verifies_nothing() {
    let (app, provider) = plain_oauth("preset = 'facebook'").await;
    provider.serve("/user", json!({"id": "10158", "first_name": "Ada", "email": "ada@example.com"}));
    provider.log_in(&app, json!({})).await.shows("Ada");
    assert_eq!(only_user(&app).await["email_verified"], false);
    assert!(provider.script().requests.last().unwrap().contains("email&appsecret_proof="));
}

#[tokio::test]
async fn any_oauth_provider_works_by_its_urls_and_claim_names() {
    let (app, provider) = plain_oauth("claims = { subject = 'data.id', username = 'data.handle' }").await;
    provider.serve("/user", json!({"data": {"id": 7, "handle": "ada"}}));
    provider.log_in(&app, json!({})).await.has_status(200);
    assert_eq!(only_user(&app).await["username"], "ada");
    assert!(
        provider
            .script()
            .requests
            .iter()
            .any(|request| request.contains(&BASE64_STANDARD.encode("us:our-secret")))
    );
}

#[tokio::test]
async fn apple_posts_across_sites_names_the_person_once_and_takes_a_minted_secret() {
    let pem = format!(
        "-----BEGIN PRIVATE KEY-----\n{}\n-----END PRIVATE KEY-----\n",
        BASE64_STANDARD.encode(new_key().to_pkcs8v1().unwrap())
    );
    let (app, provider) = with_provider(&format!(
        "preset = 'apple'\nteam_id = 'TEAM'\nkey_id = 'KEY'\nprivate_key = '''{pem}'''"
    ))
    .await;
    provider.script().claims = json!({"email": "relay@example.com", "email_verified": "true"});
    let browser = app.browser();
    let there = browser.get(&app.url(START)).await;
    assert_eq!(there.param("response_mode").unwrap(), "form_post");
    let post = format!(
        r#"{}&user={{"name":{{"firstName":"Ada"}},"email":"victim@example.com"}}"#,
        provider.approve(&there)
    );
    app.browser().post_from_elsewhere(&post).await.has_status(400);
    browser.post_from_elsewhere(&post).await.has_status(200);

    let user = only_user(&app).await;
    assert_eq!([&user["first_name"], &user["email"]], ["Ada", "relay@example.com"]);
    let exchange =
        provider.script().requests.iter().find(|request| request.starts_with("/token")).unwrap().clone();
    let secret = exchange.split_once("client_secret=").unwrap().1.split('&').next().unwrap();
    assert_eq!(
        [&header(secret)["kid"], &claims(secret)["iss"], &claims(secret)["sub"]],
        ["KEY", "TEAM", "us"]
    );
}
