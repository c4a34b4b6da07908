//! People open tabs, go back and leave for the night. None of that is a dead end.

use crate::harness::TestApp;

#[tokio::test]
async fn two_tabs_each_finish_to_their_own_application() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let browser = app.browser();
    let wiki_tab = browser.get(&app.client("wiki").authorize_url(&[])).await;
    let spa_tab = browser.get(&app.client("spa").authorize_url(&[])).await;

    let spa = app.client("spa").tokens_for(&spa_tab.sign_in("ada").await.code()).await;
    app.client("wiki").tokens_for(&wiki_tab.sign_in("ada").await.code()).await;
    app.client("spa").userinfo(&spa.access).await.ok();
}

#[tokio::test]
async fn the_back_button_offers_the_way_to_the_application() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let browser = app.browser();
    let page = browser.get(&app.client("wiki").authorize_url(&[])).await;
    page.sign_in("ada").await.code();

    for again in [browser.get(&page.url).await, page.sign_in("ada").await] {
        assert_eq!(again.shows("Back to Wiki").attributes("a.button", "href"), ["https://wiki.example"]);
    }
}

#[tokio::test]
async fn a_page_left_open_overnight_finishes_and_one_left_for_days_offers_a_way_on() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let url = app.client("wiki").authorize_url(&[]);
    let (overnight, for_days) = (app.browser().get(&url).await, app.browser().get(&url).await);
    app.advance("16h");
    overnight.sign_in("ada").await.code();
    app.advance("3d");
    for_days.sign_in("ada").await.shows("Back to Wiki");
}

#[tokio::test]
async fn a_redirect_uri_removed_meanwhile_is_not_redirected_to() {
    let mut app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let page = app.browser().get(&app.client("wiki").authorize_url(&[])).await;
    app.configure("clients.wiki.redirect_uris = ['https://new.example/cb']");
    app.restart().await;
    page.sign_in("ada").await.has_status(200).shows("Carry on in the application");
}

#[tokio::test]
async fn no_url_in_a_request_steers_a_sign_in() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let url = app
        .url("/login?flow=https://evil.example&next=https://evil.example&redirect_uri=https://evil.example");
    assert_eq!(app.browser().get(&url).await.sign_in("ada").await.url, app.url("/account"));
}

#[tokio::test]
async fn flows_in_progress_are_limited() {
    let app = TestApp::with("auth.rate_limit.flows_per_ip = '2/1m'").await;
    let (browser, url) = (app.browser(), app.client("wiki").authorize_url(&[]));
    for status in [200, 200, 429] {
        browser.get(&url).await.has_status(status);
    }
    app.advance("1m");
    browser.get(&url).await.has_status(200);
}

#[tokio::test]
async fn other_sites_cookies_do_not_get_in_the_way() {
    let (app, browser) = TestApp::with_ada("").await;
    let crowded = browser
        .with_header("cookie", &format!("theirs={}; odd=\"é", "x".repeat(16_000)))
        .with_header("x-pad", &"y".repeat(16_000));
    crowded.get(&app.client("wiki").authorize_url(&[("prompt", "none")])).await.code();
}
