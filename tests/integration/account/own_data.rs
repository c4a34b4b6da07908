//! Preferences, applications, and one's own record.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn the_theme_and_the_notice_of_a_new_device_are_chosen_on_the_profile() {
    let (app, ada) = TestApp::with_ada("").await;
    let saved =
        ada.get("/account").await.press("Save", &[("theme", "dark"), ("notify_new_device", "true")]).await;
    assert!(saved.answer.body.contains(r#"data-theme="dark""#));
    ada.get("/logout").await.press("Sign out", &[]).await;
    ada.get("/login").await.sign_in("ada").await;
    assert!(app.mails().await.is_empty());
    app.signed_in("ada").await;
    assert!(app.mail().await.subject.contains("new device"));

    saved.press("Save", &[("notify_new_device", "")]).await;
    app.signed_in("ada").await;
    assert!(app.mails().await.is_empty());
}

#[tokio::test]
async fn only_applications_that_would_take_them_are_offered() {
    let (_app, ada) = TestApp::with_ada("[clients.spa]\nallowed_roles = ['admin']").await;
    assert_eq!(ada.get("/account/applications").await.texts(".tile strong"), ["Blog", "Wiki"]);
}

#[tokio::test]
async fn withdrawing_consent_ends_even_offline_tokens() {
    let (app, ada) = TestApp::with_ada("").await;
    let (blog, scope) = (app.client("blog"), [("scope", "openid offline_access")]);
    let tokens =
        blog.tokens_for(&ada.get(&blog.authorize_url(&scope)).await.press("Allow", &[]).await.code()).await;
    ada.get("/account/applications").await.press("Withdraw", &[]).await.shows("no longer has access");
    blog.refresh(&tokens.refresh).await.expect(400);
    ada.get(&blog.authorize_url(&scope)).await.shows("Allow");
}

#[tokio::test]
async fn events_are_shown_and_the_download_has_no_secret() {
    let (app, ada) = TestApp::with_ada("").await;
    app.api().login("ada", "not-her-password").await.expect(401);
    let page = ada.get("/account/privacy").await;
    assert_eq!(page.texts(".rows strong"), ["A sign-in failed", "Signed in"]);
    let download = page.press("Download my data", &[]).await.answer;
    assert_eq!(
        (&download.json()["account"]["username"], &download.json()["roles"]),
        (&json!("ada"), &json!(["user"]))
    );
    assert!(!download.body.contains("argon2"));
}

#[tokio::test]
async fn deleting_ones_account_needs_a_recent_sign_in() {
    let (app, ada) = TestApp::with_ada("").await;
    app.advance("1h");
    let asked_again = ada.get("/account/privacy/delete").await.press("Delete my account", &[]).await;
    assert_eq!(app.stores.count("users").await, 1);
    let question = asked_again.sign_in("ada").await.click("Delete my account").await;
    question.press("Delete my account", &[]).await.shows("has been deleted");
    app.api().login("ada", PASSWORD).await.expect(401);
}

#[tokio::test]
async fn a_password_is_rated_by_the_rules_that_will_judge_it() {
    let (_app, ada) = TestApp::with_ada("").await;
    let csrf = ada.get("/account").await.field("csrf");
    for (password, score) in [("password123", 1), ("tablehorse", 2), (PASSWORD, 3)] {
        let rating = ada
            .post("/password-strength", &[("csrf", csrf.as_str()), ("password", password)])
            .await
            .answer
            .ok();
        assert_eq!(rating["score"], score, "{password}");
    }
}
