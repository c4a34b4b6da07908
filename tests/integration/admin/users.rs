use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

const NEW: &str = "quiet-otter-lantern-7";

#[tokio::test]
async fn users_are_filtered_searched_and_paged() {
    let (app, root) = TestApp::with_admin("").await;
    for user in [
        json!({"username": "ada", "email": "countess@example.com", "first_name": "Ada", "last_name": "Lovelace", "role": "admin"}),
        json!({"username": "a_b"}),
        json!({"username": "bob", "last_name": "Éclair"}),
    ] {
        root.post("/admin/users", user).await.expect(201);
    }
    app.run(&["user", "disable", "bob"]).await.text();
    for (query, expected) in [
        ("", &["bob", "a_b", "ada"][..]),
        ("limit=2&page=2", &["ada"]),
        ("role=admin", &["ada"]),
        ("role=user&status=active", &["a_b", "ada"]),
        ("role=nosuch", &[]),
        ("status=suspended&search=", &["bob"]),
        ("search=A", &["a_b", "ada"]),
        ("search=a&role=admin", &["ada"]),
        ("search=a_", &["a_b"]),
        ("search=%25", &[]),
        ("search=count", &["ada"]),
        ("search=ada+love", &["ada"]),
        ("search=%C3%A9cl", &["bob"]),
    ] {
        assert_eq!(root.list(&format!("/admin/users?{query}"), "username").await, expected, "{query}");
    }
    let pagination = json!({"page": 1, "limit": 100, "total": 3, "total_is_exact": true});
    assert_eq!(root.get("/admin/users?limit=500").await.ok()["pagination"], pagination);
    assert_eq!(
        app.run(&["user", "list", "--role", "admin", "--json"]).await.json()[0]["roles"],
        json!(["admin", "user"])
    );
}

#[tokio::test]
async fn an_invited_user_chooses_a_password_and_is_signed_in() {
    let (app, root) = TestApp::with_admin("auth.signup = 'closed'").await;
    root.post("/admin/users", json!({"username": "ada", "email": "ada@example.com"})).await.expect(201);
    let invitation = app.mail().await;
    app.advance("6d");
    app.browser()
        .get(invitation.link())
        .await
        .press("Save and continue", &[("new_password", PASSWORD)])
        .await
        .shows("ada@example.com");
    assert_eq!(app.api_as("ada").await.session["user"]["email_verified"], true);
    root.post("/admin/users", json!({"username": "eve", "email": "ADA@example.com"})).await.refused(
        409,
        "user_exists",
        "email",
    );
}

#[tokio::test]
async fn an_edit_is_all_or_nothing_and_a_new_address_is_unproven() {
    let (app, root) = TestApp::with_admin("").await;
    app.add_user("ada", &[]).await;
    let mut user = root.get("/admin/users/ada").await.ok();
    assert_eq!(root.put("/admin/users/ada", user.clone()).await.ok(), user);
    user["first_name"] = json!("Ada");
    user["roles"] = json!(["nosuch"]);
    assert_eq!(root.put("/admin/users/ada", user).await.faulty_fields(), ["roles"]);
    assert_eq!(root.put("/admin/users/ada", json!({"password": NEW})).await.faulty_fields(), ["password"]);

    let changed =
        root.put("/admin/users/ada", json!({"email": "new@example.com", "role": "admin"})).await.ok();
    assert_eq!(
        [&changed["first_name"], &changed["email_verified"], &changed["roles"]],
        [&json!(null), &json!(false), &json!(["admin"])]
    );
    assert_eq!(app.mail().await.to, "ada@example.com");
}

#[tokio::test]
async fn suspension_and_deletion_end_everything_and_enabling_revives_nothing() {
    let (app, root) = TestApp::with_admin("").await;
    app.add_user("ada", &[]).await;
    let wiki = app.client("wiki");
    for (method, body, status) in
        [("PUT", json!({"status": "suspended"}), "suspended"), ("DELETE", json!(null), "inactive")]
    {
        let (browser, api) = (app.signed_in("ada").await, app.api_as("ada").await);
        let offline = wiki.log_in(&browser, &[("scope", "openid offline_access")]).await;
        root.send(method, "/admin/users/ada", body).await.ok();
        assert_eq!(root.get("/admin/users/ada").await.ok()["status"], status);
        app.api().login("ada", PASSWORD).await.refused(403, "account_disabled", "");

        app.run(&["user", "enable", "ada"]).await.text();
        api.is_shut_out().await;
        wiki.refresh(&offline.refresh).await.expect(400);
        assert_eq!(browser.get(&app.url("/account")).await.url, app.url("/login"));
    }
}

#[tokio::test]
async fn a_purge_frees_the_names_but_not_the_subject_and_keeps_the_audit_log() {
    let (app, root) = TestApp::with_admin("").await;
    let id = app.add_user("ada", &[]).await;
    let ada = app.api_as("ada").await;
    root.delete(&format!("/admin/users/{id}?purge=true")).await.ok();
    root.get("/admin/users/ada").await.refused(404, "user_not_found", "");
    ada.is_shut_out().await;
    assert_ne!(app.add_user("ada", &[]).await, id);
    assert_eq!(
        root.list(&format!("/rbac/audit-logs?resource_id={id}"), "action_type").await,
        ["user.purge", "auth.login", "role.assign", "user.create"]
    );
}

#[tokio::test]
async fn a_password_that_an_admin_set_must_be_changed() {
    let (app, root) = TestApp::with_admin("").await;
    app.add_user("ada", &[]).await;
    let before = app.api_as("ada").await;
    root.post("/admin/users/ada/reset-password", json!({"new_password": NEW})).await.ok();
    before.is_shut_out().await;
    app.api().login("ada", NEW).await.refused(403, "password_change_required", "");
}

#[tokio::test]
async fn an_assisted_reset_needs_its_token_and_its_flag_clears_on_use_or_expiry() {
    let (app, root) = TestApp::with_admin("").await;
    root.post("/admin/users", json!({"username": "ada"})).await.expect(201);
    let flag = async || root.get("/admin/users/ada").await.ok()["allow_password_reset"] == true;
    let stale = root.post("/admin/users/ada/allow-reset", json!(null)).await.ok();
    assert!(flag().await);
    app.advance("24h");
    assert!(!flag().await);

    let link = root.post("/admin/users/ada/allow-reset", json!(null)).await.ok();
    for (token, status) in
        [(&json!(null), 403), (&stale["token"], 403), (&link["token"], 200), (&link["token"], 403)]
    {
        app.api()
            .post("/auth/reset-password", json!({"username": "ada", "token": token, "new_password": NEW}))
            .await
            .expect(status);
    }
    assert!(!flag().await);
    app.api().login("ada", NEW).await.ok();
}

#[tokio::test]
async fn a_locked_out_admin_gets_back_in_from_the_command_line() {
    let app = TestApp::with("server.issuer = '{address}'\nauth.rate_limit.lockout_after = 1").await;
    app.add_user("root", &["--role", "super-admin"]).await;
    app.api().login("root", "wrong").await.expect(401);
    let printed = app.run(&["admin", "recover", "root"]).await;
    let link = printed.text().split_whitespace().last().unwrap();
    let page = app.browser().get(link).await;
    page.press("Continue", &[])
        .await
        .press("Save and continue", &[("new_password", NEW)])
        .await
        .shows("Super admin");
    page.press("Continue", &[]).await.has_status(400);
    app.api().login("root", NEW).await.ok();
}

#[tokio::test]
async fn an_admin_lists_and_ends_sessions() {
    let (app, root) = TestApp::with_admin("").await;
    let id = app.add_user("ada", &[]).await;
    let (older, newer) = (app.api_as("ada").await, app.api_as("ada").await);
    let ids = root.list(&format!("/admin/sessions?user_id={id}"), "id").await;
    root.delete(&format!("/admin/sessions/{}", ids[0])).await.ok();
    newer.is_shut_out().await;
    older.get("/users/me").await.ok();
    root.delete("/admin/users/ada/sessions").await.ok();
    older.is_shut_out().await;
}
