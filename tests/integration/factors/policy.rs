use serde_json::json;

use super::{Authenticator, challenge};
use crate::harness::{TestApp, claims};

#[tokio::test]
async fn someone_whose_role_needs_a_factor_enrols_during_an_applications_login() {
    let (app, admin) = TestApp::with_admin("auth.mfa.required_roles = ['admin']").await;
    app.add_user("ada", &[]).await;
    let (ada, wiki) = (app.signed_in("ada").await, app.client("wiki"));
    admin.assign("ada", "admin").await.ok();
    assert!(ada.get("/admin").await.url.contains("/login"));

    let page = ada.get(&wiki.authorize_url(&[])).await.sign_in("ada").await;
    let code = Authenticator::new(&page.texts("#secret")[0]).next_code(&app);
    let saved = page
        .press("Continue", &[("code", "000")])
        .await
        .has_status(401)
        .press("Continue", &[("code", &code)])
        .await;
    assert_eq!(saved.texts(".codes li").len(), 10);
    let id = claims(&wiki.tokens_for(&saved.click("I have saved them").await.code()).await.id);
    assert_eq!((&id["amr"], &id["acr"]), (&json!(["pwd", "otp", "mfa"]), &json!("urn:doorward:acr:2fa")));
}

#[tokio::test]
async fn a_weaker_session_satisfies_neither_a_stricter_client_nor_acr_values() {
    for (settings, asked) in [("clients.wiki.require_mfa = true", ""), ("", "unknown urn:doorward:acr:2fa")] {
        let (app, ada) = TestApp::with_ada(settings).await;
        let wiki = app.client("wiki");
        assert_eq!(claims(&app.client("spa").log_in(&ada, &[]).await.id)["acr"], "urn:doorward:acr:1fa");
        ada.get(&wiki.authorize_url(&[("acr_values", asked), ("prompt", "none")]))
            .await
            .refused("login_required", "second factor");
        ada.get(&wiki.authorize_url(&[("acr_values", asked)]))
            .await
            .sign_in("ada")
            .await
            .shows("Add a second step");
    }
}

#[tokio::test]
async fn a_client_that_becomes_stricter_stops_refreshing_weaker_grants() {
    let (mut app, ada) = TestApp::with_ada("").await;
    let tokens = app.client("wiki").log_in(&ada, &[]).await;
    app.configure("clients.wiki.require_mfa = true");
    app.restart().await;
    app.client("wiki").refresh(&tokens.refresh).await.refused(400, "invalid_grant", "second factor");
}

#[tokio::test]
async fn a_stricter_device_client_sends_its_user_to_step_up() {
    let (app, ada) =
        TestApp::with_ada("[clients.wiki]\nrequire_mfa = true\ngrant_types = ['device_code']").await;
    let begun = app.client("wiki").call("device_authorization", &[]).await.ok();
    let page =
        ada.get(begun["verification_uri_complete"].as_str().unwrap()).await.press("Continue", &[]).await;
    page.sign_in("ada").await.shows("Add a second step");
}

#[tokio::test]
async fn the_api_enrols_too_and_an_older_challenge_then_enrols_nothing() {
    let app = TestApp::with("auth.mfa.required = true").await;
    app.add_user("ada", &[]).await;
    let challenges =
        [challenge(&app, "mfa_enrollment_required").await, challenge(&app, "mfa_enrollment_required").await];
    for (challenge, status) in challenges.iter().zip([200, 401]) {
        let seed = app.api().post("/auth/mfa/totp", json!({"challenge": challenge})).await.ok();
        let code = Authenticator::new(seed["secret"].as_str().unwrap()).next_code(&app);
        let answer = app
            .api()
            .post("/auth/mfa/totp/confirm", json!({"challenge": challenge, "code": code}))
            .await
            .expect(status);
        assert_eq!(
            [answer["access_token"].is_string(), answer["recovery_codes"].is_array()],
            [status == 200; 2]
        );
    }
}
