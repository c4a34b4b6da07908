use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn a_new_address_counts_once_confirmed_and_the_old_one_is_told() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let ada = app.api_as("ada").await;
    ada.post("/auth/forgot-password", json!({"email": "ada@example.com"})).await.ok();
    let old_reset = app.mail().await;

    assert_eq!(
        ada.put("/users/me", json!({"email": "new@example.com"})).await.ok()["email"],
        "ada@example.com"
    );
    let mail = app.mail().await;
    assert_eq!(mail.to, "new@example.com");
    app.api().post("/auth/verify-email", json!({"token": mail.token()})).await.ok();
    assert_eq!(ada.get("/users/me").await.ok()["email"], "new@example.com");

    let notice = app.mail().await;
    assert!(notice.to == "ada@example.com" && notice.text.contains("new@example.com"));
    app.browser().get(old_reset.link()).await.has_status(400);
}

#[tokio::test]
async fn a_strangers_click_does_not_give_their_address_to_someone_elses_account() {
    let (app, browser) = TestApp::with_ada("").await;
    browser
        .get(&app.url("/account/security"))
        .await
        .press("Send link", &[("email", "victim@example.com")])
        .await
        .shows("Check the inbox");
    let mail = app.mail().await;
    app.browser().get(mail.link()).await.press("Confirm email", &[]).await.has_status(422);
    assert_eq!(app.stores.column("SELECT email FROM users").await, ["ada@example.com"]);
    browser.get(mail.link()).await.press("Confirm email", &[]).await.shows("now uses victim@example.com");
}

#[tokio::test]
async fn a_taken_address_gets_the_same_answer_and_no_link() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    app.add_user("bob", &[]).await;
    app.api_as("ada").await.put("/users/me", json!({"email": "BOB@example.com"})).await.ok();
    assert!(app.mails().await.is_empty());
}

#[tokio::test]
async fn a_change_needs_a_recent_sign_in_and_dies_with_the_password() {
    let app = TestApp::with("auth.jwt.ttl = '1h'").await;
    app.add_user("ada", &[]).await;
    let (thief, change) = (app.api_as("ada").await, json!({"email": "thief@example.com"}));
    thief.put("/users/me", change.clone()).await.ok();
    let link = app.mail().await;
    app.advance("16m");
    thief.put("/users/me", change).await.refused(403, "recent_login_required", "");

    let passwords = json!({"current_password": PASSWORD, "new_password": "quiet-otter-lantern-7"});
    app.api_as("ada").await.put("/users/me/password", passwords).await.ok();
    app.api().post("/auth/verify-email", json!({"token": link.token()})).await.refused(
        400,
        "link_invalid",
        "",
    );
}
