use futures_util::future::join_all;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn the_set_up_link_makes_the_first_admin_once() {
    let mut app = TestApp::start().await;
    let link = app.setup_link().unwrap().to_owned();
    app.browser().get(&app.url("/setup?token=guess")).await.has_status(400);

    let page = app.browser().get(&link).await;
    let faulty = page
        .press("Create admin account", &[("username", "a b"), ("email", "nope"), ("password", "short")])
        .await;
    assert_eq!(
        faulty.has_status(422).attributes("[aria-invalid]", "name"),
        ["username", "email", "password"]
    );
    assert_eq!(faulty.field("email"), "nope");
    faulty
        .press("Create admin account", &[("username", "root"), ("email", ""), ("password", PASSWORD)])
        .await
        .shows("Overview");

    app.browser().get(&link).await.has_status(400).shows("no longer works");
    app.restart().await;
    assert_eq!(app.setup_link(), None);
}

#[tokio::test]
async fn of_people_who_race_for_the_link_one_becomes_admin() {
    let app = TestApp::start().await;
    let race = (0..10).map(async |n| {
        let page = app.browser().get(app.setup_link().unwrap()).await;
        (page, format!("admin{n}"))
    });
    let pages = join_all(race).await;
    join_all(pages.iter().map(async |(page, name)| {
        page.press("Create admin account", &[("username", name), ("password", PASSWORD)]).await
    }))
    .await;
    assert_eq!(app.stores.count("users").await, 1);
}

#[tokio::test]
async fn the_link_dies_with_age_or_when_an_admin_is_made_another_way() {
    let mut app = TestApp::start().await;
    app.advance("24h");
    app.browser().get(app.setup_link().unwrap()).await.has_status(400);

    app.restart().await;
    let page = app.browser().get(app.setup_link().unwrap()).await;
    app.run_with_input(&["admin", "create-superuser", "--username", "root", "--password-stdin"], PASSWORD)
        .await
        .text();
    page.press("Create admin account", &[("password", PASSWORD)]).await.has_status(400);
}

#[tokio::test]
async fn a_password_from_the_settings_must_be_changed_before_anything_else() {
    let mut app = TestApp::with("auth.admin_password = 'first-start-only'").await;
    assert_eq!(app.setup_link(), None);
    let (browser, wiki) = (app.browser(), app.client("wiki"));
    let page = browser.get(&wiki.authorize_url(&[])).await.sign_in_with("admin", "first-start-only").await;
    let accomplice = browser.stolen().get(&page.url).await;
    browser.get(&wiki.authorize_url(&[("prompt", "none")])).await.refused("login_required", "sign in");

    page.press("Save and continue", &[("new_password", "first-start-only")])
        .await
        .has_status(422)
        .shows("differs from your current");
    page.press("Save and continue", &[("new_password", PASSWORD)]).await.code();
    accomplice
        .press("Save and continue", &[("new_password", "another-long-passphrase")])
        .await
        .has_status(401);

    app.restart().await;
    app.browser()
        .get(&app.url("/login"))
        .await
        .sign_in_with("admin", "first-start-only")
        .await
        .has_status(401);
    app.signed_in("admin").await;
}
