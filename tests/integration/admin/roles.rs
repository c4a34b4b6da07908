use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{PASSWORD, TestApp, claims};

#[tokio::test]
async fn a_users_permissions_are_the_union_over_their_roles() {
    let (app, root) = TestApp::with_admin("").await;
    for code in ["content.read", "content.write", "billing.read", "billing.pay"] {
        root.post("/rbac/permissions", json!({"code": code})).await.expect(201);
    }
    root.define_role("editor", &["content.*"]).await;
    root.define_role("viewer", &["content.read", "billing.read"]).await;
    app.add_user("ada", &["--role", "editor", "--role", "viewer"]).await;
    let held = async || root.get("/rbac/users/ada/permissions").await.ok()["permissions"].clone();
    assert_eq!(held().await, json!(["billing.read", "content.read", "content.write"]));

    root.delete("/rbac/permissions/billing.read").await.ok();
    root.post("/rbac/permissions", json!({"code": "billing.read"})).await.expect(201);
    root.delete("/rbac/roles/editor").await.ok();
    assert_eq!(held().await, json!(["content.read"]));
}

#[tokio::test]
async fn system_roles_are_protected_and_faulty_roles_refused() {
    let (_app, root) = TestApp::with_admin("").await;
    root.delete("/rbac/roles/user").await.refused(409, "role_protected", "");
    root.put("/rbac/roles/admin", json!({"name": "Boss"})).await.expect(409);
    for permissions in [json!(["*"]), json!([])] {
        root.put("/rbac/roles/user/permissions", json!({"permissions": permissions})).await.expect(409);
    }
    root.delete("/rbac/permissions/doorward.users.read").await.expect(409);
    root.post("/rbac/roles", json!({"code": "admin"})).await.refused(409, "already_exists", "admin");
    root.put("/rbac/roles/super-admin", json!({"is_default": true})).await.expect(422);
    let faulty = json!({"code": "a b", "name": "", "max_users": 0, "permissions": ["content*"]});
    assert_eq!(
        root.post("/rbac/roles", faulty).await.faulty_fields(),
        ["code", "name", "max_users", "permissions"]
    );
}

#[tokio::test]
async fn max_users_holds_when_assignments_race_and_for_superusers() {
    let (app, root) = TestApp::with_admin("").await;
    root.post("/rbac/roles", json!({"code": "pilot", "max_users": 3})).await.expect(201);
    let names: Vec<_> = (0..15).map(|n| format!("user{n}")).collect();
    join_all(names.iter().map(|name| root.post("/admin/users", json!({"username": name})))).await;
    let answers = join_all(names.iter().map(|name| root.assign(name, "pilot"))).await;
    assert_eq!(answers.iter().filter(|answer| answer.status == 200).count(), 3);
    answers
        .iter()
        .filter(|answer| answer.status != 200)
        .for_each(|answer| answer.refused(409, "role_full", "pilot"));
    root.put("/rbac/roles/pilot", json!({"max_users": 2})).await.expect(422);

    root.put("/rbac/roles/super-admin", json!({"max_users": 1})).await.ok();
    let create = async |name| {
        app.run_with_input(&["admin", "create-superuser", "--username", name, "--password-stdin"], PASSWORD)
            .await
    };
    create("first").await.text();
    create("second").await.fails_with("is full");
    root.get("/admin/users/second").await.expect(404);
}

#[tokio::test]
async fn taking_a_role_away_holds_at_the_next_request_everywhere() {
    let (app, root) = TestApp::with_admin("clients.wiki.allowed_roles = ['admin']").await;
    app.add_user("ada", &["--role", "admin"]).await;
    let (browser, ada, scope) =
        (app.signed_in("ada").await, app.api_as("ada").await, [("scope", "openid roles")]);
    let (wiki, spa) = (app.client("wiki"), app.client("spa"));
    let (restricted, open) = (wiki.log_in(&browser, &scope).await, spa.log_in(&browser, &scope).await);
    ada.get("/admin/users").await.ok();

    root.unassign("ada", "admin").await.ok();
    ada.get("/admin/users").await.expect(403);
    wiki.refresh(&restricted.refresh).await.refused(400, "invalid_grant", "allowed_roles");
    assert_eq!(wiki.introspect(&restricted.access).await["active"], false);
    assert_eq!(spa.userinfo(&open.access).await.ok()["roles"], json!(["user"]));
}

#[tokio::test]
async fn three_hundred_roles_leave_cookies_small_and_can_be_filtered() {
    let app = TestApp::with("clients.spa.role_filter = ['team.7']").await;
    let file: String = (0..300).map(|n| format!("  - {{ code: team.{n}, is_default: true }}\n")).collect();
    std::fs::write(app.path().join("roles.yaml"), format!("roles:\n{file}")).unwrap();
    app.run(&["init", "--rbac", "roles.yaml"]).await.text();
    app.add_user("ada", &[]).await;
    let (browser, scope) = (app.signed_in("ada").await, [("scope", "openid groups")]);
    assert_eq!(browser.cookie("doorward_session").unwrap().len(), 43);
    let all = app.client("wiki").log_in(&browser, &scope).await.access;
    assert_eq!(app.client("wiki").userinfo(&all).await.ok()["groups"].as_array().unwrap().len(), 301);
    assert_eq!(claims(&app.client("spa").log_in(&browser, &scope).await.access)["groups"], json!(["team.7"]));
}
