//! Links and codes that must not outlive their reason, or serve a stranger.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn a_change_of_address_ends_with_the_session_that_asked_for_it() {
    let (app, _) = TestApp::with_ada("").await;
    let thief = app.api_as("ada").await;
    thief.put("/users/me", json!({"email": "thief@example.com"})).await.ok();
    let mail = app.mail().await;
    thief.post("/auth/logout", json!({})).await;
    app.api().post("/auth/verify-email", json!({"token": mail.token()})).await.expect(400);
}

#[tokio::test]
async fn mail_goes_to_the_spelling_that_is_compared() {
    let app = TestApp::start().await;
    app.api().post("/auth/magic-link/request", json!({"email": "\u{212a}ate@example.com"})).await;
    assert_eq!(app.mail().await.to, "Kate@example.com");
}

#[tokio::test]
async fn a_magic_link_ends_with_the_password() {
    let (app, _) = TestApp::with_ada("").await;
    app.api().post("/auth/magic-link/request", json!({"email": "ada@example.com"})).await;
    let mail = app.mail().await;
    let change = json!({"current_password": PASSWORD, "new_password": "another-good-phrase-7"});
    app.api_as("ada").await.put("/users/me/password", change).await.ok();
    app.browser().get(mail.link()).await.has_status(400);
}

#[tokio::test]
async fn a_contested_sign_up_gives_nobody_a_strangers_name() {
    let app = TestApp::start().await;
    for name in ["kim", "stranger"] {
        app.api()
            .post(
                "/auth/register",
                json!({"username": name, "email": "kim@example.com", "password": PASSWORD}),
            )
            .await
            .expect(202);
    }
    let strangers = app.mails().await.pop().unwrap();
    app.api().post("/auth/verify-email", json!({"token": strangers.token()})).await.ok();
    assert_eq!(app.stores.count("users WHERE username IS NULL").await, 1);
}

#[tokio::test]
async fn a_stranger_cannot_use_up_the_code_tries_of_a_known_browser() {
    let (app, ada) = TestApp::with_ada("[auth.rate_limit]\ncode_tries_per_account = '2/24h'").await;
    let waiting =
        ada.get("/magic-link").await.press("Email me a link", &[("email", "ada@example.com")]).await;
    for status in [401, 401, 429] {
        app.api()
            .post("/auth/magic-link/consume", json!({"email": "ada@example.com", "code": "000000"}))
            .await
            .expect(status);
    }
    assert_eq!(
        waiting.press("Continue", &[("code", app.mail().await.code())]).await.url,
        app.url("/account")
    );
}

#[tokio::test]
async fn every_faulty_field_is_named_at_once() {
    let (app, _) = TestApp::with_ada("").await;
    let ada = app.api_as("ada").await;
    assert_eq!(
        ada.put("/users/me/password", json!({"new_password": "a"})).await.faulty_fields(),
        ["current_password", "new_password"]
    );
    assert_eq!(
        ada.put("/users/me", json!({"email": "x", "username": "eve", "website": "x"})).await.faulty_fields(),
        ["email", "username", "website"]
    );
}
