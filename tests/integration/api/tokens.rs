use serde_json::json;

use crate::harness::{PASSWORD, TestApp, claims};

#[tokio::test]
async fn a_sign_in_refreshes_expires_and_logs_out() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let first = app.api().continuing(
        app.api().post("/auth/signin", json!({"email": "ada@example.com", "password": PASSWORD})).await.ok(),
    );
    let keys =
        |value: &serde_json::Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    assert_eq!(keys(&first.session), "access_token token_type expires_in expires_at refresh_token user");
    insta::assert_snapshot!(keys(&first.session["user"]));

    app.advance("15m");
    first.get("/users/me").await.refused(401, "auth_token_expired", "");
    let second = first.continuing(first.refresh().await.ok());
    assert_ne!(second.session["refresh_token"], first.session["refresh_token"]);
    second.post("/auth/logout", json!(null)).await.ok();
    second.is_shut_out().await;
}

#[tokio::test]
async fn reusing_a_refresh_token_ends_its_session() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let first = app.api_as("ada").await;
    let second = first.continuing(first.refresh().await.ok());
    app.advance("31s");
    first.refresh().await.refused(401, "auth_token_invalid", "");
    second.is_shut_out().await;
}

#[tokio::test]
async fn no_applications_token_opens_the_api_and_no_application_refreshes_its_tokens() {
    let app = TestApp::with("auth.api.audiences = ['orders']").await;
    app.add_user("root", &["--role", "super-admin"]).await;
    let theirs = app.client("wiki").log_in(&app.signed_in("root").await, &[]).await;
    for token in [&theirs.access, &theirs.id, &app.client("service").own_token().await] {
        app.api().with_token(token).get("/users/me").await.refused(401, "auth_token_invalid", "");
    }
    app.api().post("/auth/refresh", json!({"refresh_token": theirs.refresh})).await.refused(
        401,
        "auth_token_invalid",
        "",
    );
    app.api().get("/users/me").await.refused(401, "auth_unauthorized", "");

    let ours = app.api_as("root").await.session;
    let token = claims(ours["access_token"].as_str().unwrap());
    assert_eq!(
        [&token["client_id"], &token["aud"]],
        [&json!("doorward"), &json!([app.url("/api/v1"), "orders"])]
    );
    let refresh = ours["refresh_token"].as_str().unwrap();
    app.client("spa").refresh(refresh).await.refused(400, "invalid_grant", "another client");
    let mut impostor = app.client("doorward");
    impostor.secret = None;
    impostor.refresh(refresh).await.refused(401, "invalid_client", "no client");
}
