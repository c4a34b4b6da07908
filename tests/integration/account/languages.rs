use serde_json::json;

use crate::harness::TestApp;

#[tokio::test]
async fn the_users_choice_beats_the_applications_which_beats_the_browsers() {
    let app = TestApp::start().await;
    app.add_user("ada", &["--field", "locale=es-MX"]).await;
    let (browser, blog) = (app.browser().with_header("accept-language", "nl, de;q=0.8"), app.client("blog"));
    let language = async |url: String| {
        browser.get(&url).await.answer.body.split_once("<html lang=\"").unwrap().1[..2].to_owned()
    };
    assert_eq!(language(blog.authorize_url(&[])).await, "de");
    assert_eq!(language(blog.authorize_url(&[("ui_locales", "tlh fr-CA")])).await, "fr");
    browser.get(&blog.authorize_url(&[("ui_locales", "en")])).await.sign_in("ada").await;
    assert_eq!(language(blog.authorize_url(&[("ui_locales", "fr")])).await, "es");
}

#[tokio::test]
async fn mail_is_in_the_users_language_or_else_the_requests() {
    let app = TestApp::start().await;
    app.add_user("ada", &["--field", "locale=fr"]).await;
    for (email, language) in [("ada@example.com", "fr"), ("new@example.com", "de")] {
        app.api()
            .with_header("accept-language", "de")
            .post("/auth/magic-link/request", json!({"email": email}))
            .await
            .ok();
        let mail = app.mail().await;
        assert!(
            mail.html.contains(&format!("lang=\"{language}\"")) && !mail.subject.contains("Sign in"),
            "{}",
            mail.subject
        );
        app.browser().get(mail.link()).await.has_status(200);
    }
}
