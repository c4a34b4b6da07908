use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{Browser, Landing, Mail, Send, TestApp, claims, eventually};

/// Starts at the wiki and asks for a link.
async fn ask(app: &TestApp, browser: &Browser, email: &str) -> Landing {
    let login = browser.get(&app.client("wiki").authorize_url(&[])).await;
    login.click("Email me a link").await.press("Email me a link", &[("email", email)]).await
}

async fn mailed(app: &TestApp, email: &str) -> Mail {
    app.api().post("/auth/magic-link/request", json!({"email": email})).await.ok();
    app.mail().await
}

fn another(code: &str) -> &'static str {
    if code == "000000" { "000001" } else { "000000" }
}

#[tokio::test]
async fn the_first_link_signs_a_newcomer_up_and_ends_in_the_application() {
    let app = TestApp::start().await;
    let browser = app.browser();
    ask(&app, &browser, "New@example.com").await.shows("Check your email");
    let mail = app.mail().await;
    let back = browser.get(mail.link()).await.press("Continue", &[]).await;

    let id = claims(&app.client("wiki").tokens_for(&back.code()).await.id);
    assert_eq!(
        [&id["email"], &id["email_verified"], &id["amr"]],
        [&json!("New@example.com"), &json!(true), &json!(["email"])]
    );
    assert_eq!(app.mail().await.subject, "Welcome to Doorward");
    browser.get(mail.link()).await.has_status(400).shows("already been used");
}

#[tokio::test]
async fn a_scanner_spends_nothing_and_signs_nobody_in() {
    let app = TestApp::start().await;
    let browser = app.browser();
    ask(&app, &browser, "ada@example.com").await;
    let mail = app.mail().await;
    app.request("HEAD", mail.link()).answer().await;
    app.api()
        .send("HEAD", &format!("/auth/magic-link/consume?token={}", mail.token()), json!(null))
        .await
        .ok();
    let scanned = app.browser().get(mail.link()).await;
    assert!(scanned.has_status(200).texts("[data-submit-at-once]").is_empty());
    assert_eq!((app.stores.count("users").await, app.stores.count("sessions").await), (0, 0));
    browser.get(mail.link()).await.press("Continue", &[]).await.code();
}

#[tokio::test]
async fn opening_the_link_on_a_phone_leaves_the_laptop_to_the_code() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let (laptop, phone) = (app.browser(), app.browser());
    let waiting = ask(&app, &laptop, "ada@example.com").await;
    let mail = app.mail().await;

    phone.get(mail.link()).await.shows("type the code from the email into that page");
    phone.get(&waiting.url).await.press("Continue", &[("code", mail.code())]).await.has_status(401);
    let spaced = format!("{} {}", &mail.code()[..3], &mail.code()[3..]);
    waiting.press("Continue", &[("code", &spaced)]).await.code();
    phone.get(mail.link()).await.has_status(400);
}

#[tokio::test]
async fn signing_in_on_the_phone_does_not_sign_the_laptop_in() {
    let app = TestApp::start().await;
    let laptop = app.browser();
    let waiting = ask(&app, &laptop, "ada@example.com").await;
    app.browser()
        .get(app.mail().await.link())
        .await
        .press("Sign in on this device", &[])
        .await
        .shows("Back to Wiki");
    let flow = waiting.param("flow").unwrap();
    laptop.get(&app.url(&format!("/continue?flow={flow}"))).await.shows("to continue to Wiki");
}

#[tokio::test]
async fn a_code_has_five_tries_even_in_parallel_and_with_limits_off() {
    let app = TestApp::with("auth.rate_limit = { enabled = false, code_tries_per_account = '7/1h' }").await;
    let waiting = ask(&app, &app.browser(), "ada@example.com").await;
    let mail = app.mail().await;
    let wrong = [("code", another(mail.code()))];
    let tries = join_all((0..20).map(|_| waiting.press("Continue", &wrong))).await;
    assert_eq!(tries.iter().filter(|landing| landing.answer.status == 401).count(), 5);
    waiting.press("Continue", &[("code", mail.code())]).await.has_status(429);

    waiting.press("Send the email again", &[]).await;
    let mail = app.mail().await;
    for status in [401, 401, 429] {
        waiting.press("Continue", &[("code", another(mail.code()))]).await.has_status(status);
    }
}

#[tokio::test]
async fn of_fifty_simultaneous_uses_of_a_link_one_wins() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    for email in ["ada@example.com", "new@example.com"] {
        let (api, mail) = (app.api(), mailed(&app, email).await);
        let answers =
            join_all((0..50).map(|_| api.post("/auth/magic-link/consume", json!({"token": mail.token()}))))
                .await;
        let count = |status| answers.iter().filter(|answer| answer.status == status).count();
        assert_eq!((count(200), count(400)), (1, 49), "{email}");
    }
}

#[tokio::test]
async fn an_application_can_consume_the_token_or_the_code_itself() {
    let app = TestApp::with("auth.magic_link.base_url = 'https://app.example/signin?via=mail'").await;
    app.add_user("ada", &[]).await;
    let mail = mailed(&app, "ADA@example.com").await;
    assert!(
        mail.to == "ada@example.com" && mail.link().starts_with("https://app.example/signin?via=mail&token=")
    );
    let session = app.api().get(&format!("/auth/magic-link/consume?token={}", mail.token())).await.ok();
    assert_eq!(session["user"]["username"], "ada");

    let mail = mailed(&app, "ada@example.com").await;
    app.api()
        .post("/auth/magic-link/consume", json!({"email": "ada@example.com", "code": mail.code()}))
        .await
        .ok();
}

#[tokio::test]
async fn a_link_is_stored_only_as_a_hash_opens_nothing_else_and_expires() {
    let app = TestApp::start().await;
    let mail = mailed(&app, "ada@example.com").await;
    let dump = app.stores.dump().await;
    assert!(dump.contains("magic-link") && !dump.contains(mail.token()));
    app.api().post("/auth/verify-email", json!({"token": mail.token()})).await.refused(
        400,
        "link_invalid",
        "",
    );

    app.advance("15m");
    app.api().post("/auth/magic-link/consume", json!({"token": mail.token()})).await.refused(
        400,
        "link_invalid",
        "",
    );
    app.advance("1h");
    eventually("it is swept", async || app.stores.count("links WHERE purpose = 'magic-link'").await == 0)
        .await;
}

#[tokio::test]
async fn the_sign_in_page_leads_with_the_link_where_mail_is_set_up() {
    for (settings, buttons) in [
        ("", &["Sign in"][..]),
        ("auth.email.smtp_host = 'localhost'", &["Email me a link", "Sign in"]),
        ("auth.password.enabled = false", &["Email me a link"]),
    ] {
        let app = TestApp::with(settings).await;
        assert_eq!(
            app.browser().get(&app.url("/login")).await.texts("form:not([hidden]) button.button"),
            buttons
        );
    }
}
