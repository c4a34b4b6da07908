use serde_json::json;

use super::console;
use crate::harness::{PASSWORD, StandIn};

#[tokio::test]
async fn the_overview_counts_each_days_sign_ins_and_failures() {
    let (app, root) = console("").await;
    app.advance("1d");
    app.api().login("ada", "not-her-password").await.expect(401);
    app.client("wiki").log_in(&root, &[]).await;
    let page = root.get("/admin").await;
    let days = page.texts(".chart title");
    assert_eq!(days.len(), 30);
    assert!(
        days[28].ends_with("1 signed in, 0 failed") && days[29].ends_with("0 signed in, 1 failed"),
        "{days:?}"
    );
    assert!(page.texts(".rows li")[0].starts_with("Wiki"));
    page.shows("Set up mail");
}

#[tokio::test]
async fn a_user_is_invited_edited_given_a_role_suspended_and_erased() {
    let (app, root) = console("").await;
    let page = root
        .get("/admin/new/user")
        .await
        .press("Add user", &[("email", "bo@example.com"), ("first_name", "Bo")])
        .await;
    page.shows("invitation is on its way");
    app.browser()
        .get(app.mail().await.link())
        .await
        .press("Save and continue", &[("new_password", PASSWORD)])
        .await;

    let page = root.get(&page.url).await.press("Save", &[("last_name", "Berg")]).await;
    let page = page.shows("Bo Berg").press("Give role", &[("role", "admin")]).await;
    let stored = app.admin().get("/admin/users/bo@example.com").await.ok();
    assert_eq!((&stored["email_verified"], stored["roles"].as_array().unwrap().len()), (&json!(true), 2));

    let page = page.click("Suspend").await.shows("signed out everywhere").press("Suspend", &[]).await;
    app.api().login("bo@example.com", PASSWORD).await.expect(403);
    for (search, found) in [("", &["Bo Berg"][..]), ("BER", &["Bo Berg"]), ("ada", &[])] {
        assert_eq!(
            root.get(&format!("/admin/users?search={search}&role=&status=suspended"))
                .await
                .texts("tbody strong"),
            found
        );
    }
    page.click("Erase for good").await.press("Erase for good", &[]).await.shows("has been deleted");
    app.admin().get("/admin/users/bo@example.com").await.expect(404);
}

#[tokio::test]
async fn a_reset_link_is_handed_over_without_mail() {
    let (app, root) = console("").await;
    let shown =
        root.get("/admin/users/ada").await.click("Make a reset link").await.press("Make link", &[]).await;
    let link = shown.attributes("[data-copy]", "data-copy").remove(0);
    app.browser()
        .get(&link)
        .await
        .press("Save and continue", &[("new_password", "another-good-phrase-7")])
        .await;
    app.api().login("ada", "another-good-phrase-7").await.ok();
}

#[tokio::test]
async fn the_last_super_admin_is_told_why_they_cannot_go() {
    let (_app, root) = console("").await;
    root.get("/admin/users/root/erase")
        .await
        .press("Erase for good", &[])
        .await
        .has_status(409)
        .shows("last active super-admin");
}

#[tokio::test]
async fn roles_permissions_and_resources_are_made_changed_and_deleted() {
    let (app, root) = console("").await;
    let roles = root
        .get("/admin/new/permission")
        .await
        .press("Create permission", &[("code", "content.read"), ("name", "Read")])
        .await;
    let typed = [("code", "editor"), ("name", "Editor"), ("permissions", "content.*"), ("max_users", "3")];
    let roles = roles.click("Add role").await.press("Create role", &typed).await;
    let roles = roles.click("Editor").await.press("Save", &[("max_users", "")]).await;
    let role = app.admin().get("/rbac/roles/editor").await.ok();
    assert_eq!((&role["max_users"], &role["permissions"]), (&json!(null), &json!(["content.*"])));
    roles
        .click("Editor")
        .await
        .click("Delete")
        .await
        .press("Delete role", &[])
        .await
        .shows("has been deleted");

    let typed = [
        ("id", "orders"),
        ("uri", "https://orders.example"),
        ("scopes", "orders.read"),
        ("clients", "service"),
    ];
    let list = root.get("/admin/new/resource").await.press("Create resource", &typed).await;
    let list = list.click("orders").await.press("Save", &[("scopes", "orders.read\r\norders.write")]).await;
    list.shows("orders.write")
        .click("orders")
        .await
        .click("Delete")
        .await
        .press("Delete resource", &[])
        .await
        .shows("Add an API here");
}

#[tokio::test]
async fn a_provider_is_added_tested_and_keeps_its_secret_through_a_save() {
    let (provider, (app, root)) = (StandIn::start().await, console("").await);
    let declared: toml::Table = provider.settings("").parse().unwrap();
    let (id, settings) = declared["auth"]["oidc"]["providers"].as_table().unwrap().iter().next().unwrap();
    let typed =
        ["issuer_url", "client_id", "client_secret"].map(|name| (name, settings[name].as_str().unwrap()));
    let page = root
        .get("/admin/new/provider")
        .await
        .press("Add provider", &[&typed[..], &[("id", id.as_str())]].concat())
        .await;
    assert!(!page.has_status(200).answer.body.contains(typed[2].1));
    page.press("Save", &[]).await.press("Test connection", &[]).await.shows("The provider answers");
    assert_eq!(provider.log_in(&app, json!({"sub": "1"})).await.url, app.url("/account"));
}

#[tokio::test]
async fn a_key_is_revoked_and_a_session_ended_only_once_confirmed() {
    let (app, root) = console("").await;
    let (before, ada) = (app.jwks().await, app.signed_in("ada").await);
    let question = root.get("/admin/keys").await.click("Revoke").await;
    assert_eq!(app.jwks().await, before);
    question.press("Revoke key", &[]).await.shows("The key is revoked");
    assert_ne!(app.jwks().await, before);

    root.get("/admin/sessions").await.click("End").await.press("End session", &[]).await.shows("has ended");
    assert!(ada.get("/account").await.url.contains("/login"));
}

#[tokio::test]
async fn a_role_is_taken_only_after_a_confirmation() {
    let (app, root) = console("").await;
    let question = root.get("/admin/users/ada").await.click("Remove").await;
    assert_eq!(app.admin().get("/admin/users/ada").await.ok()["roles"][0], "user");
    question.shows("Remove the role User?").press("Remove role", &[]).await;
    assert!(app.admin().get("/admin/users/ada").await.ok()["roles"][0].is_null());
}

#[tokio::test]
async fn what_the_roles_file_declares_is_read_only_and_says_why() {
    let (mut app, root) = console("").await;
    std::fs::write(app.path().join("roles.yml"), "permissions: [{code: a.b}]\nroles: [{code: editor}]")
        .unwrap();
    for (settings, is_declared) in [("rbac.file = 'roles.yml'", true), ("", false)] {
        app.configure(settings);
        app.restart().await;
        for path in ["/admin/roles/editor", "/admin/permissions/a.b"] {
            let page = root.get(path).await;
            assert_eq!(
                [
                    page.text().contains("declared in rbac.file"),
                    page.texts("main fieldset[disabled]").len() == 1
                ],
                [is_declared; 2]
            );
        }
    }
}
