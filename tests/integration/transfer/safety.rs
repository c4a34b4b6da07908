//! An import does what it said, all or nothing, and takes nothing that is someone else's.

use serde_json::json;

use super::{HASH, exported, import, import_samples, password};
use crate::harness::{PASSWORD, Site, StandIn, TestApp};

#[tokio::test]
async fn a_dry_run_reports_what_the_import_then_does_and_a_second_import_changes_nothing() {
    let (app, admin) = TestApp::with_admin("").await;
    let before = app.audited().await;
    let mut dry = import_samples(&app, &["--dry-run", "--json"]).await.json();
    assert_eq!((app.audited().await, app.stores.count("users").await), (before, 0));
    dry["imported"] = json!(true);
    assert_eq!(import_samples(&app, &["--json"]).await.json(), dry);
    assert_eq!(app.stores.count("audit_logs WHERE action_type IN ('user.create', 'user.import')").await, 14);

    app.api().login("max", &password("max")).await.ok();
    admin.put("/admin/users/jon", json!({"username": "jonathan", "email": ""})).await.ok();
    let (users, log) = (exported(&app).await, app.audited().await);
    assert_eq!(import_samples(&app, &[]).await.text(), "Imported 0 users; 13 here already; 1 skipped.\n");
    assert_eq!(app.audited().await, log);
    assert_eq!(exported(&app).await, users);
}

#[tokio::test]
async fn one_bad_row_among_many_stops_all_unless_bad_rows_are_skipped() {
    let site = Site::new("").await;
    let rows: String = (0..600).map(|n| format!("user{n},u{n}@example.com,team\n")).collect();
    let file = format!("username,email,roles\n{rows}USER7,late@example.com,other\n");
    import(&site, &file, &[])
        .await
        .says("in:602: error: USER7: username: is also that of the user at in:9")
        .fails_with("1 bad row, so nothing was imported");
    assert_eq!((site.stores.count("users").await, site.stores.count("roles").await), (0, 3));
    assert_eq!(
        import(&site, &file, &["--skip-bad-rows"]).await.text(),
        "Imported 600 users; 1 bad row left out; 1 new role.\n"
    );
    assert_eq!(exported(&site).await.len(), 600);
}

#[tokio::test]
async fn nothing_that_is_taken_is_merged_or_used_again() {
    let (app, admin) = TestApp::with_admin("").await;
    app.add_user("ada", &[]).await;
    import(&app, "id,username\n7,gone\n8,bob@example.com\n", &[]).await.text();
    admin.delete("/admin/users/gone?purge=true").await.ok();
    for (row, message) in [
        (",ADA,", "username: is taken by the existing user ada"),
        (",eve,Ada@Example.com", "email: is taken by the existing user ada"),
        (",ada@example.com,", "username: is taken by the existing user ada"),
        (",eve,bob@example.com", "email: is taken by the existing user bob@example.com"),
        ("8,eve,", "id: is taken"),
        ("7,eve,", "id: belonged to an account that was erased"),
        ("wiki,eve,", "id: is the id of a client"),
    ] {
        import(&app, format!("id,username,email,hash\n{row},{HASH}\n"), &[]).await.fails_with(message);
    }
    app.api().login("ada", PASSWORD).await.ok();
    admin.post("/admin/users", json!({"email": "bob@example.com"})).await.expect(409);
    let client = json!({"client_id": "8", "grant_types": ["client_credentials"]});
    assert_eq!(admin.post("/admin/clients", client).await.faulty_fields(), ["client_id"]);
    app.configure("[clients.8]\nredirect_uris = ['https://eight.example/cb']");
    app.run(&["serve", "--port", "0"]).await.fails_with("is the sub of a user");
}

#[tokio::test]
async fn a_file_makes_no_admin_without_the_flag_by_role_or_by_link() {
    let provider = StandIn::start().await;
    let site = Site::new(&provider.settings("group_roles = { ops = ['admin'] }")).await;
    let row = |name: &str| {
        json!({"username": name, "roles": ["Admin"], "identities": [{"provider": "corp", "subject": name}]})
            .to_string()
    };
    import(&site, row("eve"), &[])
        .await
        .says("admin, which has admin rights")
        .says("whose groups can give admin");
    import(&site, row("ann"), &["--allow-admins"]).await.text();
    let got: Vec<_> = exported(&site)
        .await
        .iter()
        .map(|user| json!([user["roles"], user["identities"][0]["subject"]]))
        .collect();
    assert_eq!(got, [json!([["user"], null]), json!([["admin", "user"], "ann"])]);
}

#[tokio::test]
async fn a_roles_limit_holds_and_mail_goes_only_when_asked_for() {
    let (app, admin) = TestApp::with_admin("").await;
    admin.post("/rbac/roles", json!({"code": "pilot", "max_users": 1})).await.expect(201);
    let file =
        format!("email,roles,hash\na@example.com,pilot,\nb@example.com,pilot,\nc@example.com,,{HASH}\n");
    import(&app, file, &["--skip-bad-rows", "--invite"])
        .await
        .says("in:3: error: b@example.com: roles: the role pilot is full");
    assert_eq!(app.mails().await.iter().map(|mail| mail.to.as_str()).collect::<Vec<_>>(), ["a@example.com"]);
}

#[tokio::test]
async fn the_command_warns_exactly_where_sign_ins_would_wait() {
    let site = Site::new("").await;
    let output = import(&site, "username\nann\n", &["--dry-run"]).await;
    assert_eq!(output.stderr.contains("signs nobody in"), site.path().join("data/doorward.db").exists());
}
