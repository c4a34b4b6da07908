use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{Mail, PASSWORD, TestApp};

const NEW: &str = "quiet-otter-lantern-7";

async fn reset_mail(app: &TestApp) -> Mail {
    app.api().post("/auth/forgot-password", json!({"email": "ada@example.com"})).await.ok();
    app.mail().await
}

#[tokio::test]
async fn a_forgotten_password_is_reset_and_the_login_ends_in_the_application() {
    let (app, elsewhere) = TestApp::with_ada("").await;
    let (browser, wiki) = (app.browser(), app.client("wiki"));
    let offline = wiki.log_in(&elsewhere, &[("scope", "openid offline_access")]).await;
    let form = browser.get(&wiki.authorize_url(&[])).await.click("Forgot password?").await;
    form.press("Send link", &[("email", "ada@example.com")]).await.shows("Check your email");

    let page = browser.get(app.mail().await.link()).await;
    page.press("Save and continue", &[("new_password", "short")])
        .await
        .has_status(422)
        .press("Save and continue", &[("new_password", NEW)])
        .await
        .code();
    assert_eq!(app.mail().await.subject, "Your Doorward password was changed");
    wiki.refresh(&offline.refresh).await.refused(400, "invalid_grant", "revoked");
    assert_eq!(elsewhere.get(&app.url("/account")).await.url, app.url("/login"));
    app.api().login("ada", PASSWORD).await.expect(401);
    app.api().login("ada", NEW).await.ok();
}

#[tokio::test]
async fn only_a_live_token_for_that_account_resets_and_it_voids_the_others() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    app.add_user("bob", &[]).await;
    let old = reset_mail(&app).await;
    app.advance("1h");
    let (first, second) = (reset_mail(&app).await, reset_mail(&app).await);
    let reset = async |token: Option<&str>, name: &str| {
        app.api()
            .post("/auth/reset-password", json!({"token": token, "username": name, "new_password": NEW}))
            .await
    };
    for (token, name) in [(None, "ada"), (Some(old.token()), "ada"), (Some(first.token()), "bob")] {
        reset(token, name).await.refused(403, "password_reset_not_allowed", "");
    }
    let answers = join_all((0..10).map(|_| reset(Some(first.token()), "ada"))).await;
    assert_eq!(answers.iter().filter(|answer| answer.status == 200).count(), 1);
    reset(Some(second.token()), "").await.expect(403);
}

#[tokio::test]
async fn changing_a_password_needs_the_old_one_and_ends_the_other_sessions() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    let (here, there) = (app.api_as("ada").await, app.api_as("ada").await);
    let change = async |current| {
        here.put("/users/me/password", json!({"current_password": current, "new_password": NEW})).await
    };
    assert_eq!(change("").await.faulty_fields(), ["current_password"]);
    change("wrong").await.refused(401, "auth_invalid_credentials", "current_password");
    change(PASSWORD).await.ok();

    there.is_shut_out().await;
    here.refresh().await.ok();
    assert_eq!(app.mail().await.subject, "Your Doorward password was changed");
    app.api().login("ada", NEW).await.ok();
}

#[tokio::test]
async fn a_first_password_needs_a_recent_sign_in() {
    let (app, browser) = TestApp::with_ada("").await;
    app.stores.execute("UPDATE users SET password_hash = NULL").await;
    let page = browser.get(&app.url("/account/security")).await;
    app.advance("16m");
    let login = page.press("Save password", &[("new_password", NEW)]).await;
    login
        .shows("confirm that it is you")
        .click("Email me a link")
        .await
        .press("Email me a link", &[("email", "ada@example.com")])
        .await;
    let page = browser.get(app.mail().await.link()).await.press("Continue", &[]).await;
    page.press("Save password", &[("new_password", NEW)]).await.shows("Your password has been changed.");
    app.api().login("ada", NEW).await.ok();
}

#[tokio::test]
async fn an_expired_password_is_changed_before_any_way_in_gives_a_token() {
    let app = TestApp::with("auth.password.max_age = '30d'").await;
    app.add_user("ada", &[]).await;
    let api = app.api();
    app.advance("30d");
    api.post("/auth/magic-link/request", json!({"email": "ada@example.com"})).await.ok();
    api.post("/auth/magic-link/consume", json!({"token": app.mail().await.token()})).await.refused(
        403,
        "password_change_required",
        "challenge",
    );

    let challenge = api.login("ada", PASSWORD).await.expect(403)["challenge"].as_str().unwrap().to_owned();
    api.with_token(&challenge).get("/users/me").await.expect(401);
    let change = async |password| {
        api.post("/auth/change-password", json!({"challenge": challenge, "new_password": password})).await
    };
    api.continuing(change(NEW).await.ok()).get("/users/me").await.ok();
    change("yet another passphrase").await.refused(401, "auth_token_invalid", "");
    api.login("ada", NEW).await.ok();
}

#[tokio::test]
async fn a_bcrypt_hash_verifies_and_is_replaced_at_that_sign_in() {
    let app = TestApp::start().await;
    app.add_user("ada", &[]).await;
    app.stores
        .execute(&format!(
            "UPDATE users SET password_hash = '{}'",
            bcrypt::hash("caf\u{e9} au lait", 4).unwrap()
        ))
        .await;
    let stored = async || app.stores.column("SELECT password_hash FROM users").await.remove(0);
    app.api().login("ada", "wrong").await.expect(401);
    assert!(stored().await.starts_with("$2b$"));
    app.api().login("ada", "caf\u{e9} au lait").await.ok();
    assert!(stored().await.starts_with("$argon2id$"));
    app.api().login("ada", "cafe\u{301} au lait").await.ok();
}

#[tokio::test]
async fn with_passwords_off_no_route_takes_one() {
    let app = TestApp::with("auth.password.enabled = false").await;
    app.add_user("ada", &[]).await;
    let body = json!({"email": "ada@example.com", "password": PASSWORD, "new_password": NEW});
    for path in ["/auth/login", "/auth/register", "/auth/forgot-password", "/auth/reset-password"] {
        app.api().post(path, body.clone()).await.refused(403, "password_disabled", "");
    }
    let browser = app.browser();
    let csrf = browser.get(&app.url("/login")).await.field("csrf");
    browser
        .post(&app.url("/login"), &[("csrf", csrf.as_str()), ("username", "ada"), ("password", PASSWORD)])
        .await
        .has_status(403);
    let setup = browser.get(app.setup_link().unwrap()).await;
    setup.press("Create admin account", &[]).await.has_status(422);
    setup.press("Create admin account", &[("email", "root@example.com")]).await.shows("Overview");
}
