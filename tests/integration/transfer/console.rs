//! The upload and its preview.

use super::{HASH, exported, password, sample};
use crate::harness::{Browser, Landing, TestApp};

async fn admin_at_browser() -> (TestApp, Browser) {
    let app = TestApp::start().await;
    app.add_user("boss", &["--role", "admin"]).await;
    let browser = app.signed_in("boss").await;
    (app, browser)
}

async fn upload(browser: &Browser, files: &[&str], ticked: &[&str]) -> Landing {
    let form = browser.get("/admin/users").await.click("Import").await;
    let csrf = form.field("csrf");
    let fields: Vec<_> = ticked.iter().map(|name| (*name, "on")).chain([("csrf", csrf.as_str())]).collect();
    browser.upload(&form.url, &fields, files).await
}

#[tokio::test]
async fn an_upload_changes_nothing_until_its_preview_is_confirmed() {
    let (app, browser) = admin_at_browser().await;
    let files = ["auth0-hashes.ndjson", "auth0-profiles.ndjson"]
        .map(|name| std::fs::read_to_string(sample(name)).unwrap());
    let preview = upload(&browser, &[&files[0], &files[1]], &[]).await;
    assert_eq!(app.stores.count("users").await, 1);
    assert!(!app.stores.dump().await.contains("N0sbEujthVS0k1aTGxxPxu"));
    preview.press("Import 2 users", &[]).await.shows("have been imported").shows("Gus");
    app.api().login("gus", &password("gus")).await.ok();
    preview.press("Import 2 users", &[]).await.shows("no longer here");
}

#[tokio::test]
async fn only_what_was_previewed_is_imported() {
    let (app, browser) = admin_at_browser().await;
    let first = upload(&browser, &["username\nann\n"], &[]).await;
    upload(&browser, &["username\nben\n"], &[]).await;
    first.press("Import 1 user", &[]).await.shows("Something changed since the preview");

    let bad = upload(&browser, &["username,email\n<b>x</b>,nope\nann,\n"], &[]).await;
    bad.shows("<b>x</b>").shows("email: must be an e-mail address").shows("Nothing can be imported");
    assert_eq!((bad.texts("main button").len(), app.stores.count("users").await), (0, 1));
}

#[tokio::test]
async fn an_upload_gives_no_permission_that_its_admin_lacks() {
    let (app, browser) = admin_at_browser().await;
    let preview =
        upload(&browser, &[&format!("username,roles,hash\neve,super-admin,{HASH}\n")], &["allow_admins"])
            .await;
    preview
        .shows("not carried over: super-admin, since this needs the permission")
        .press("Import 1 user", &[])
        .await;
    assert_eq!(exported(&app).await[1]["roles"], serde_json::json!(["user"]));
}

#[tokio::test]
async fn an_upload_needs_its_token_a_file_and_a_bearable_size() {
    let (_app, browser) = admin_at_browser().await;
    browser.upload("/admin/new/users", &[], &["username\nann\n"]).await.has_status(403);
    upload(&browser, &[], &[]).await.has_status(422).shows("Choose a file");
    upload(&browser, &["PK\u{3}\u{4}"], &[]).await.has_status(422).shows("is a workbook");
    upload(&browser, &[&"x".repeat(8 << 20)], &[]).await.has_status(413).shows("doorward user import");
}
