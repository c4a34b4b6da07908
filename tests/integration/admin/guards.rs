use serde_json::{Value, json};

use crate::harness::{ADMIN_KEY, Send, TestApp};

/// The only routes that need no caller. A new route is guarded, or added here on purpose.
fn is_public(path: &str) -> bool {
    path.starts_with("/auth/") && !["/auth/me", "/auth/logout"].contains(&path)
}

/// What any signed-in user may call, outside their own account.
const FOR_EVERY_USER: [&str; 6] = [
    "GET /rbac/roles",
    "GET /rbac/roles/{role}",
    "GET /rbac/permissions",
    "GET /rbac/permissions/{code}",
    "GET /rbac/users/{user}/roles",
    "GET /rbac/users/{user}/permissions",
];

#[tokio::test]
async fn every_route_refuses_nobody_a_user_an_application_and_an_admin_who_lacks_its_permission() {
    let (app, root) = TestApp::with_admin("").await;
    root.define_role("almost", &[]).await;
    app.add_user("ada", &[]).await;
    app.add_user("almost", &["--role", "almost"]).await;
    app.add_user("boss", &["--role", "super-admin"]).await;
    let (plain, almost) = (app.api_as("ada").await, app.api_as("almost").await);
    let application =
        app.api().with_token(&app.client("wiki").log_in(&app.signed_in("boss").await, &[]).await.access);
    let all = root.list("/rbac/permissions?limit=100", "code").await;

    let mut guarded = 0;
    for (path, item) in app.get("/api/openapi.json").answer().await.ok()["paths"].as_object().unwrap() {
        for (method, operation) in item.as_object().unwrap().iter().filter(|_| !is_public(path)) {
            let (method, url) = (method.to_uppercase(), path.replace(['{', '}'], ""));
            let route = format!("{method} {path}");
            assert_eq!(app.api().send(&method, &url, Value::Null).await.status, 401, "nobody at {route}");
            assert_eq!(
                application.send(&method, &url, Value::Null).await.status,
                401,
                "an application at {route}"
            );
            if path.starts_with("/users/me")
                || path.starts_with("/auth/")
                || FOR_EVERY_USER.contains(&route.as_str())
            {
                continue;
            }
            let needed = operation["security"][0]["bearer"][0]
                .as_str()
                .unwrap_or_else(|| panic!("{route} names no permission"));
            let others: Vec<_> = all.iter().filter(|code| *code != needed).collect();
            root.put("/rbac/roles/almost/permissions", json!({"permissions": others})).await.ok();
            for caller in [&plain, &almost] {
                caller.send(&method, &url, Value::Null).await.refused(403, "admin_required", needed);
            }
            guarded += 1;
        }
    }
    assert!(guarded >= 35, "only {guarded} routes were walked");
}

#[tokio::test]
async fn the_catalogue_and_ones_own_roles_need_only_a_sign_in() {
    let mut app = TestApp::start().await;
    let (id, other) = (app.add_user("ada", &[]).await, app.add_user("bob", &[]).await);
    let ada = app.api_as("ada").await;
    assert_eq!(ada.list("/rbac/roles", "code").await, ["admin", "super-admin", "user"]);
    assert_eq!(ada.list(&format!("/rbac/users/{id}/roles"), "code").await, ["user"]);
    for someone in [other.as_str(), "nobody"] {
        ada.get(&format!("/rbac/users/{someone}/permissions")).await.refused(
            403,
            "admin_required",
            "doorward.users.read",
        );
    }
    app.configure("rbac.public_catalog = true");
    app.restart().await;
    app.api().get("/rbac/roles/user").await.ok();
    app.api().post("/rbac/roles", json!({"code": "x"})).await.expect(401);
}

#[tokio::test]
async fn the_admin_key_is_checked_limited_and_audited() {
    let (app, root) = TestApp::with_admin("").await;
    app.add_user("ada", &[]).await;
    let ada = app.api_as("ada").await;
    root.get("/admin/users").await.ok();
    root.get("/users/me").await.expect(401);
    root.with_token("junk").get("/admin/users").await.refused(401, "auth_token_invalid", "");
    ada.with_header("x-admin-key", ADMIN_KEY).get("/admin/users").await.expect(403);

    for status in [401, 401, 401, 401, 401, 429] {
        ada.with_header("x-admin-key", "wrong").get("/rbac/roles").await.expect(status);
    }
    root.get("/admin/users").await.expect(429);
    app.advance("1m");
    let actions = root.list("/rbac/audit-logs?resource_type=server", "action_type").await;
    assert_eq!(actions, [["admin_key.failed"; 5].as_slice(), &["admin_key.use"]].concat());
}

#[tokio::test]
async fn with_no_admin_key_set_none_works() {
    let app = TestApp::start().await;
    app.api().with_header("x-admin-key", "").get("/admin/users").await.refused(401, "auth_unauthorized", "");
}
