use super::console;
use crate::harness::SECRET;

#[tokio::test]
async fn the_guided_form_gives_values_that_work_and_shows_the_secret_once() {
    let (app, root) = console("").await;
    let form = root.get("/admin/new/application").await.click("Machine").await;
    let made = form.press("Create application", &[("client_id", "cron"), ("scope", "orders.read")]).await;
    let secret = made.attributes("[aria-label='Copy Client secret']", "data-copy").remove(0);
    let token = app
        .post("/oauth2/token")
        .basic_auth("cron", Some(&secret))
        .form(&[("grant_type", "client_credentials")]);
    assert_eq!(token.send().await.unwrap().status(), 200);

    let later = root.get("/admin/applications/cron").await;
    assert!(!later.answer.body.contains(&secret));
    later.press("Try it", &[]).await.shows(r#""scope": "orders.read""#);
}

#[tokio::test]
async fn a_faulty_answer_is_explained_and_kept() {
    let (_app, root) = console("").await;
    let typed = [("client_name", "Docs"), ("redirect_uris", "https://docs.example/cb#part")];
    let again = root.get("/admin/new/application/web").await.press("Create application", &typed).await;
    again.has_status(422).shows("fragment");
    assert_eq!(again.field("client_name"), "Docs");
    assert_eq!(again.attributes("[aria-invalid]", "name"), ["redirect_uris"]);
}

#[tokio::test]
async fn saving_untouched_settings_changes_nothing() {
    let (app, root) = console("").await;
    for kind in ["web", "spa", "native", "machine", "device"] {
        let id = format!("my-{kind}");
        let uris = [("redirect_uris", "https://app.example/cb")];
        let typed = [
            &[("client_id", id.as_str())][..],
            if matches!(kind, "machine" | "device") { &[] } else { &uris[..] },
        ]
        .concat();
        root.get(&format!("/admin/new/application/{kind}"))
            .await
            .press("Create application", &typed)
            .await
            .has_status(200);
        let stored = async || {
            let mut client = app.admin().get(&format!("/admin/clients/{id}")).await.ok();
            client["updated_at"].take();
            client
        };
        let before = stored().await;
        root.get(&format!("/admin/applications/{id}/settings"))
            .await
            .press("Save", &[])
            .await
            .shows("have been saved");
        assert_eq!(stored().await, before);
    }
}

#[tokio::test]
async fn the_troubleshooter_names_each_mistake_and_holds_no_secret() {
    let (app, root) = console("").await;
    let wiki = app.client("wiki");
    app.browser().get(&wiki.authorize_url(&[("redirect_uri", "https://wiki.example/cb/")])).await;
    app.browser().get(&wiki.authorize_url(&[("code_challenge_method", "plain")])).await;
    app.browser().get(&wiki.authorize_url(&[("scope", "openid calendar")])).await;
    for _ in 0..2 {
        app.post("/oauth2/token")
            .basic_auth("wiki", Some("a-mistyped-secret"))
            .form(&[("code", "x")])
            .send()
            .await
            .unwrap();
    }

    let page = root.get("/admin/applications/wiki").await;
    assert_eq!(page.texts(".refusals .chip"), ["https://wiki.example/cb/", "https://wiki.example/cb"]);
    page.shows("S256").shows("left out: calendar").shows("client_secret is wrong").shows("2 times");
    assert!(!page.answer.body.contains("a-mistyped-secret") && !page.answer.body.contains(SECRET));
    root.get("/admin/applications/blog").await.shows("None of its requests has been refused");
}

#[tokio::test]
async fn the_troubleshooter_keeps_only_the_latest_twenty() {
    let (app, root) = console("").await;
    let wiki = app.client("wiki");
    for n in 0..25 {
        app.browser()
            .get(&wiki.authorize_url(&[("redirect_uri", &format!("https://wiki.example/{n}"))]))
            .await;
    }
    let refusals = root.get("/admin/applications/wiki").await.texts(".refusals > li");
    assert_eq!(refusals.len(), 20);
    assert!(refusals[0].contains("wiki.example/24"));
}

#[tokio::test]
async fn a_trial_shows_decoded_tokens_and_leaves_none_that_works() {
    let (app, root) = console("").await;
    let shown =
        root.get("/admin/applications/blog").await.press("Try it", &[]).await.press("Allow", &[]).await;
    shown.shows("ID token").shows("Userinfo").shows(r#""preferred_username": "root""#);
    assert!(!shown.answer.body.contains("eyJ"));
    assert_eq!(app.stores.count("grants").await, 0);

    let trial_uri = app.url("/admin/trial");
    root.get(&app.client("wiki").authorize_url(&[("redirect_uri", &trial_uri)])).await.has_status(400);
}

#[tokio::test]
async fn the_preview_shows_a_users_claims_or_why_there_are_none() {
    let (_app, root) = console("[clients.blog]\nallowed_roles = ['admin']").await;
    root.get("/admin/applications/wiki/preview?user=ada").await.shows(r#""preferred_username": "ada""#);
    root.get("/admin/applications/blog/preview?user=ada").await.shows("role");
    assert_eq!(root.get("/admin/applications/wiki/preview?user=nobody").await.texts(".alert").len(), 1);
}

#[tokio::test]
async fn what_the_file_declares_is_read_only_and_says_why() {
    let (_app, root) = console("").await;
    let page = root.get("/admin/applications/wiki/settings").await;
    page.shows("declared in the settings file");
    assert_eq!(page.texts("fieldset[disabled]").len(), 1);
    root.post(&page.url, &[("csrf", page.field("csrf"))]).await.has_status(409);
}
