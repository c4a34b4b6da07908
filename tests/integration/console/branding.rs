use serde_json::json;

use crate::harness::TestApp;

#[tokio::test]
async fn pages_and_mail_follow_the_branding() {
    let mut app = TestApp::start().await;
    std::fs::write(app.path().join("mark.png"), "a picture").unwrap();
    std::fs::write(app.path().join("own.css"), "h1 { color: red }").unwrap();
    app.configure("[branding]\nname = 'Acme'\naccent = '#ffdd00'\nlogo = 'mark.png'\nstylesheet = 'own.css'\nterms_url = 'https://acme.example/terms'");
    app.restart().await;

    let browser = app.browser();
    let page = browser.get("/login").await;
    assert_eq!(page.attributes("footer .links a", "href"), ["https://acme.example/terms"]);
    assert_eq!(browser.get(&page.attributes(".brand img", "src")[0]).await.answer.body, "a picture");
    let css = browser.get(page.attributes("[rel=stylesheet]", "href").last().unwrap()).await.answer.body;
    assert!(
        css.contains("--accent: #ffdd00; --on-accent: #000000") && css.ends_with("h1 { color: red }"),
        "{css}"
    );

    app.api().post("/auth/magic-link/request", json!({"email": "ada@example.com"})).await;
    let html = app.mail().await.html;
    for part in
        ["Acme", "/branding/logo", "background:#ffdd00", "color:#000000", "https://acme.example/terms"]
    {
        assert!(html.contains(part), "{part} is not in {html}");
    }
}
