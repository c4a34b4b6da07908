use serde_json::json;

use crate::harness::TestApp;

const EXTRA: &str = "profile.extra_fields = ['current_goal']";

#[tokio::test]
async fn an_update_changes_only_the_profile_fields_that_it_sends() {
    let app = TestApp::with(EXTRA).await;
    app.add_user("ada", &["--field", "first_name=Ada", "--field", "nickname=Countess"]).await;
    let ada = app.api_as("ada").await;
    let mut user = ada
        .put("/auth/me", json!({"current_goal": "Notes", "nickname": null, "address": {"country": "UK"}}))
        .await
        .ok();
    assert_eq!(
        [&user["first_name"], &user["current_goal"], &user["address"]["country"]],
        ["Ada", "Notes", "UK"]
    );
    assert_eq!(user.get("nickname"), None);

    let honest = user.clone();
    for (field, value) in [
        ("roles", json!(["super-admin"])),
        ("is_admin", json!(true)),
        ("status", json!("suspended")),
        ("sub", json!("x")),
    ] {
        user[field] = value;
    }
    assert_eq!(ada.put("/users/me", user).await.ok(), honest);
}

#[tokio::test]
async fn faulty_fields_are_all_named_and_nothing_is_saved() {
    let app = TestApp::with(EXTRA).await;
    app.add_user("ada", &[]).await;
    let ada = app.api_as("ada").await;
    let body = json!({
        "email": "nope", "first_name": "Fine", "current_goal": "é".repeat(501), "website": "javascript:alert(1)",
        "last_name": "a\nb", "nickname": 7, "shoe_size": "9", "phone_number_verified": true,
    });
    let faulty =
        ["email", "current_goal", "website", "last_name", "nickname", "shoe_size", "phone_number_verified"];
    assert_eq!(ada.put("/users/me", body).await.faulty_fields(), faulty);
    assert_eq!(ada.get("/users/me").await.ok()["first_name"], json!(null));
}

#[tokio::test]
async fn a_new_phone_number_is_not_verified_by_the_old_one() {
    let app = TestApp::start().await;
    app.add_user("ada", &["--field", "phone_number=+1 555", "--field", "phone_number_verified=true"]).await;
    let user = app
        .api_as("ada")
        .await
        .put("/users/me", json!({"phone_number": "+1 556", "phone_number_verified": true}))
        .await
        .ok();
    assert_eq!(user.get("phone_number_verified"), None);
}

#[tokio::test]
async fn the_page_edits_the_same_profile() {
    let (app, browser) = TestApp::with_ada(EXTRA).await;
    let page = browser.get(&app.url("/account")).await;
    let refused = page
        .shows("Current goal")
        .press("Save", &[("first_name", &"x".repeat(101)), ("current_goal", "</textarea>Notes")])
        .await;
    refused.has_status(422).press("Save", &[("first_name", "Ada")]).await.shows("have been saved");
    assert_eq!(app.api_as("ada").await.session["user"]["current_goal"], "</textarea>Notes");
}
