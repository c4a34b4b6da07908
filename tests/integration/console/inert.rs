//! What others control stays text.

use std::collections::BTreeSet;

use serde_json::json;

use super::console;
use crate::harness::{PASSWORD, StandIn};

const MARKUP: &str = r#""'><img src=x id=planted>"#;

#[tokio::test]
async fn markup_stays_text_on_every_page_that_links_lead_to() {
    let provider = StandIn::start().await;
    let (app, root) = console(&provider.settings("")).await;
    let admin = app.admin();
    let profile =
        json!({"first_name": MARKUP, "last_name": MARKUP, "description": MARKUP, "nickname": MARKUP});
    admin.put("/admin/users/root", profile).await.ok();
    admin.post("/admin/clients", json!({"client_id": "odd", "client_name": MARKUP, "redirect_uris": ["https://odd.example/cb"], "skip_consent": false})).await.expect(201);
    admin
        .post("/rbac/roles", json!({"code": "odd", "name": MARKUP, "description": MARKUP}))
        .await
        .expect(201);
    admin
        .post("/rbac/permissions", json!({"code": "odd.read", "name": MARKUP, "description": MARKUP}))
        .await
        .expect(201);
    admin.assign("root", "odd").await.ok();
    provider
        .log_in(&app, json!({"sub": MARKUP, "name": MARKUP, "preferred_username": MARKUP}))
        .await
        .has_status(200);
    app.api().with_header("user-agent", MARKUP).login("root", PASSWORD).await.ok();
    let odd = app.client("odd");
    root.get(&odd.authorize_url(&[("redirect_uri", "https://odd.example/'><img/id=planted>")])).await;
    root.get(&odd.authorize_url(&[("scope", "openid <img/id=planted>")]))
        .await
        .press("Allow", &[])
        .await
        .code();

    let filtered = format!(
        "/admin/users?search={}",
        url::form_urlencoded::byte_serialize(MARKUP.as_bytes()).collect::<String>()
    );
    let mut waiting: Vec<_> =
        ["/admin", "/admin/applications/odd/preview?user=root", &filtered].map(|path| app.url(path)).into();
    let (mut seen, mut showing) = (BTreeSet::new(), 0);
    while let Some(url) = waiting.pop() {
        if !url.starts_with(&app.url("/a")) || url.contains("/export") || !seen.insert(url.clone()) {
            continue;
        }
        let page = root.get(&url).await;
        assert!(page.has_status(200).texts("#planted").is_empty(), "markup is live at {url}");
        showing += usize::from(page.text().contains("id=planted"));
        waiting.extend(page.attributes("a", "href"));
    }
    assert!(seen.len() > 60 && showing > 10, "{} pages, of which {showing} show it", seen.len());
}

#[tokio::test]
async fn a_formula_stays_text_in_the_export_which_follows_the_filters() {
    let (app, root) = console("").await;
    app.api().with_header("user-agent", "=HYPERLINK(\"x\")").login("ada", PASSWORD).await.ok();
    let export =
        root.get("/admin/audit?action=auth.login&resource=ada").await.click("Export CSV").await.answer.body;
    let rows: Vec<_> =
        csv::Reader::from_reader(export.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.iter().map(|row| &row[7]).collect::<Vec<_>>(), ["'=HYPERLINK(\"x\")"]);
}
