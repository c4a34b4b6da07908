//! Answers do not reveal who has an account.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn known_and_unknown_addresses_get_the_same_answers_and_cause_the_same_work() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    // With the users out of reach, a request that looked for an account would fail.
    app.stores.execute("ALTER TABLE users RENAME TO hidden_users").await;
    for path in
        ["/auth/magic-link/request", "/auth/forgot-password", "/auth/resend-verification", "/auth/register"]
    {
        let ask = async |email| app.api().post(path, json!({"email": email, "password": PASSWORD})).await;
        let (known, unknown) = (ask("ada@example.com").await, ask("eve@example.com").await);
        assert!(known.status < 300, "{path}: {}", known.body);
        assert_eq!((known.status, known.body), (unknown.status, unknown.body), "{path}");
    }
    assert_eq!(app.stores.count("jobs").await, 8);
}

#[tokio::test]
async fn where_sign_up_is_closed_a_stranger_gets_the_same_pages_and_no_mail() {
    let app = TestApp::with("auth.signup = 'closed'").await;
    app.add_user("ada", &[]).await;
    let form = app.browser().get(&app.url("/magic-link")).await;
    let mut pages = Vec::new();
    for name in ["ada", "eve"] {
        let waiting = form.press("Email me a link", &[("email", &format!("{name}@example.com"))]).await;
        pages.push(
            waiting.press("Continue", &[("code", "x")]).await.answer.body.replace(&format!("{name}@"), ""),
        );
    }
    assert_eq!(pages[0], pages[1]);
    assert_eq!(app.mail().await.to, "ada@example.com");
}

#[tokio::test]
async fn beyond_its_limit_an_address_gets_the_same_answer_and_no_mail() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    for (path, limit, window) in [("/auth/magic-link/request", 5, "15m"), ("/auth/forgot-password", 3, "1h")]
    {
        let ask = async || app.api().post(path, json!({"email": "ada@example.com"})).await.ok();
        let answers = futures_util::future::join_all((0..8).map(|_| ask())).await;
        assert!(answers.iter().all(|answer| *answer == answers[0]));
        assert_eq!(app.mails().await.len(), limit, "{path}");
        app.advance(window);
        ask().await;
        app.mail().await;
    }
}

#[tokio::test]
async fn a_pending_sign_up_fails_to_sign_in_just_as_a_wrong_password_does() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    for email in ["ada@example.com", "eve@example.com"] {
        app.api()
            .post("/auth/register", json!({"email": email, "password": "a stranger's own choice"}))
            .await
            .expect(202);
        app.mail().await;
        app.api().login(email, "a stranger's own choice").await.refused(401, "auth_invalid_credentials", "");
    }
}
