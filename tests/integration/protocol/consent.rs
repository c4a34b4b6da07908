use crate::harness::TestApp;

#[tokio::test]
async fn consent_is_remembered_until_more_is_asked() {
    let (app, browser) = TestApp::with_ada("").await;
    let blog = app.client("blog");
    browser.get(&blog.authorize_url(&[("prompt", "none")])).await.refused("consent_required", "must consent");

    let page = browser.get(&blog.authorize_url(&[])).await;
    assert_eq!(
        page.shows("Continue to Blog?").texts(".ticks li"),
        ["Know who you are", "See your name and profile", "See your email address"]
    );
    blog.tokens_for(&page.press("Allow", &[]).await.code()).await;
    assert!(app.audited().await.contains(&"consent.grant".to_owned()));

    blog.log_in(&browser, &[("prompt", "none"), ("scope", "openid email")]).await;
    browser.get(&blog.authorize_url(&[("scope", "openid phone")])).await.shows("See your phone number");
    browser
        .get(&blog.authorize_url(&[("claims", r#"{"userinfo":{"address":null}}"#)]))
        .await
        .shows("See your postal address");
    browser.get(&blog.authorize_url(&[("prompt", "consent")])).await.press("Allow", &[]).await.code();
}

#[tokio::test]
async fn a_denial_goes_back_and_is_not_remembered_as_consent() {
    let (app, browser) = TestApp::with_ada("").await;
    let url = app.client("blog").authorize_url(&[]);
    browser.get(&url).await.press("Deny", &[]).await.refused("access_denied", "did not allow");
    browser.get(&url).await.shows("Continue to Blog?");
}

#[tokio::test]
async fn consent_shown_to_one_user_is_not_given_for_the_next() {
    let (app, browser) = TestApp::with_ada("").await;
    app.add_user("bob", &[]).await;
    let for_ada = browser.get(&app.client("blog").authorize_url(&[])).await;
    for_ada.click("Use another account").await.sign_in("bob").await.shows("bob@example.com");
    for_ada.press("Allow", &[]).await.shows("Continue to Blog?").shows("bob@example.com");
}

#[tokio::test]
async fn markup_in_a_name_stays_text() {
    let app = TestApp::with("clients.blog.client_name = '<i>Blog</i>'").await;
    app.add_user("ada", &["--field", "first_name=<i>Ada</i>"]).await;
    let page = app.browser().get(&app.client("blog").authorize_url(&[("login_hint", "\"><i>")])).await;
    assert!(page.shows("<i>Blog</i>").texts("i").is_empty());
    assert!(page.sign_in("ada").await.shows("<i>Ada</i>").texts("i").is_empty());
}
