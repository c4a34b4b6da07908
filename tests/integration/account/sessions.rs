use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn one_lists_and_ends_ones_own_sessions_and_nobody_elses() {
    let (app, browser) = TestApp::with_ada("").await;
    app.add_user("bob", &[]).await;
    let (ada, bob) = (app.api_as("ada").await, app.api_as("bob").await);
    let listed = ada.get("/users/me/sessions").await.ok();
    let sessions = listed["sessions"].as_array().unwrap();
    assert_eq!(
        sessions.iter().map(|it| (it["kind"].as_str().unwrap(), it["current"] == true)).collect::<Vec<_>>(),
        [("api", true), ("browser", false)]
    );

    let path = format!("/users/me/sessions/{}", sessions[1]["id"].as_str().unwrap());
    bob.delete(&path).await.refused(404, "not_found", "");
    ada.delete(&path).await.ok();
    let page = browser.get(&app.url("/account/sessions")).await.sign_in("ada").await;
    page.shows("This device").press("End session", &[]).await.shows("That session has ended.");
    ada.is_shut_out().await;
}

#[tokio::test]
async fn a_sign_in_beyond_the_limit_ends_the_oldest_session() {
    let app = TestApp::with("auth.session.max_per_user = 2").await;
    app.add_user("ada", &[]).await;
    let sessions = [app.api_as("ada").await, app.api_as("ada").await, app.api_as("ada").await];
    sessions[0].is_shut_out().await;
    assert_eq!(sessions[1].get("/users/me/sessions").await.ok()["pagination"]["total"], 2);
}

#[tokio::test]
async fn an_api_session_is_listed_for_as_long_as_its_tokens_live() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let (mut busy, _idle) = (app.api_as("ada").await, app.api_as("ada").await);
    for _ in 0..2 {
        app.advance("5d");
        busy = busy.continuing(busy.refresh().await.ok());
    }
    assert_eq!(busy.get("/users/me/sessions").await.ok()["pagination"]["total"], 1);
}

#[tokio::test]
async fn a_bound_session_works_only_from_its_own_address() {
    let app = TestApp::with("auth.session.bind_ip = true\nserver.trusted_proxies = ['127.0.0.1']").await;
    app.add_user("ada", &[]).await;
    let browser = app.signed_in("ada").await;
    let api = app.api().continuing(app.api().login("ada", PASSWORD).await.ok());
    assert_eq!(
        browser.with_header("x-forwarded-for", "192.0.2.1").get(&app.url("/account")).await.url,
        app.url("/login")
    );
    api.with_header("x-forwarded-for", "192.0.2.1").is_shut_out().await;
    browser.get(&app.url("/account")).await.shows("ada@example.com");
    api.refresh().await.ok();
}
