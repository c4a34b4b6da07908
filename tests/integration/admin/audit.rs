use serde_json::json;

use crate::harness::{TestApp, eventually};

#[tokio::test]
async fn a_row_says_who_did_what_from_where_and_what_changed() {
    let app = TestApp::start().await;
    let (boss, ada) = (app.add_user("boss", &["--role", "admin"]).await, app.add_user("ada", &[]).await);
    let api = app.api_as("boss").await.with_header("user-agent", "Terminal/1");
    app.advance("1m");
    api.put("/admin/users/ada", json!({"status": "suspended"})).await.ok();

    let mut row = api.get("/rbac/audit-logs").await.ok()["audit_logs"][0].take();
    let at = row["created_at"].take();
    assert_eq!([row["actor_id"].take(), row["resource_id"].take()], [boss.as_str(), &ada]);
    row["id"].take();
    insta::assert_json_snapshot!(row);

    for (filter, expected) in [
        (format!("actor_id={boss}"), &["user.suspend", "auth.login"][..]),
        (format!("resource_id={ada}&until={}", at.as_str().unwrap()), &["role.assign", "user.create"]),
        (format!("since={}", at.as_str().unwrap()), &["user.suspend"]),
        ("action_type=auth.login".to_owned(), &["auth.login"]),
        ("resource_type=role".to_owned(), &[]),
    ] {
        assert_eq!(
            api.list(&format!("/rbac/audit-logs?{filter}"), "action_type").await,
            expected,
            "{filter}"
        );
    }
    api.get("/rbac/audit-logs?since=yesterday").await.refused(400, "bad_request", "must be a time");
}

#[tokio::test]
async fn a_flood_of_failures_stops_being_written_and_says_so() {
    let settings = "audit.anonymous_failures = '10/1h'\nauth.rate_limit.enabled = false\nserver.trusted_proxies = ['127.0.0.1']";
    let app = TestApp::with(settings).await;
    let rows = async || {
        app.stores
            .column("SELECT action_type FROM audit_logs WHERE actor_type = 'anonymous' ORDER BY id")
            .await
    };
    let fail = async |from: usize| {
        app.api().with_header("x-forwarded-for", &format!("192.0.2.{from}")).login("nobody", "x").await
    };
    for _ in 0..6 {
        fail(0).await;
    }
    assert_eq!(rows().await, ["auth.login_failed", "auth.login_failed", "audit.suppress"]);
    for from in 1..20 {
        fail(from).await;
    }
    assert_eq!((rows().await.len(), rows().await.pop().unwrap().as_str()), (11, "audit.suppress"));
}

#[tokio::test]
async fn rows_go_only_by_age() {
    let app = TestApp::with("audit.retention = '2h'").await;
    app.advance("90m");
    app.api().login("nobody", "x").await;
    app.advance("1h");
    eventually("the rows from start-up are gone", async || app.audited().await == ["auth.login_failed"])
        .await;
}

#[tokio::test]
async fn the_email_log_shows_each_attempt_and_a_failed_mail_can_be_retried() {
    let (app, root) = TestApp::with_admin("").await;
    // A file where the folder should be.
    let outbox = app.path().join("data/outbox");
    std::fs::create_dir_all(app.path().join("data")).unwrap();
    std::fs::write(&outbox, "").unwrap();
    root.post("/admin/users", json!({"username": "ada", "email": "ada@example.com"})).await.expect(201);
    let failures =
        async || root.list("/admin/email-logs?status=retrying&recipient=ADA@example.com", "id").await;
    eventually("an attempt has failed", async || !failures().await.is_empty()).await;
    app.stores.execute("UPDATE jobs SET run_at = NULL").await;

    std::fs::remove_file(&outbox).unwrap();
    let retry = format!("/admin/email-logs/{}/retry", failures().await[0]);
    root.post(&retry, json!(null)).await.ok();
    let mail = app.mail().await;
    let log = root.get("/admin/email-logs").await;
    assert!(log.json()["email_logs"][0]["status"] == "sent" && !log.body.contains(mail.token()));
    root.post(&retry, json!(null)).await.expect(404);
}
