use serde_json::json;

use super::{exported, import, import_samples, password};
use crate::harness::{PASSWORD, TestApp};

const SETTINGS: &str = "profile.extra_fields = ['identities']";

#[tokio::test]
async fn an_export_imported_into_an_empty_server_gives_the_same_users() {
    let (app, admin) = TestApp::with_admin(SETTINGS).await;
    import_samples(&app, &[]).await.text();
    import(&app, json!({"username": "pat", "identities": [{"provider": "corp", "issuer": "https://sso.example", "subject": "1"}]}).to_string(), &[]).await.text();
    app.add_user("root", &["--role", "super-admin"]).await;
    admin.unassign("root", "user").await.ok();
    let profile = json!({
        "first_name": "=cmd|' /C calc'!A0", "nickname": "'=1", "description": "Two \"lines\",\nof text", "identities": "@home",
        "phone_number": "+44 1", "phone_number_verified": true, "address": {"country": "UK"}, "birthdate": "0000-12-10",
    });
    admin.put("/admin/users/root", profile).await.ok();
    let by_id = |mut users: Vec<serde_json::Value>| {
        users.sort_by_key(|user| user["id"].to_string());
        users
    };
    let users = by_id(exported(&app).await);

    for format in ["csv", "jsonl"] {
        let file = app.run(&["user", "export", "--format", format, "--with-hashes"]).await;
        let other = TestApp::with(SETTINGS).await;
        import(&other, file.text(), &["--allow-admins"]).await.text();
        assert_eq!(by_id(exported(&other).await), users, "{format}");
        other.api().login("root", PASSWORD).await.ok();
        other.api().login("hal", &password("hal")).await.ok();
        other.api().login("cyd", &password("cyd")).await.refused(403, "mfa_required", "totp");
    }
}

#[tokio::test]
async fn a_plain_export_has_no_secret_and_no_formula_and_says_what_it_left_out() {
    let app = TestApp::start().await;
    import_samples(&app, &[]).await.text();
    app.add_user("eve", &["--field", "first_name==1+1", "--field", "last_name=@x"]).await;
    let file = app.run(&["user", "export"]).await;
    assert!(!file.text().contains('$') && !file.text().contains("MFRGGZDF"));
    for row in csv::Reader::from_reader(file.text().as_bytes()).records() {
        assert!(row.unwrap().iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));
    }
    assert!(app.audited().await.contains(&"user.export".to_owned()));
    import(&TestApp::start().await.site, file.text(), &[])
        .await
        .says("cyd: not_exported: not carried over: password, totp");
}
