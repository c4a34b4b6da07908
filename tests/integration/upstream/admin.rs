use serde_json::json;

use super::only_user;
use crate::harness::{StandIn, TestApp};

#[tokio::test]
async fn a_provider_from_the_api_keeps_its_secret_sealed_and_takes_its_roles_when_it_goes() {
    let ((app, root), provider) = (TestApp::with_admin("").await, StandIn::start().await);
    let body = json!({"id": "corp", "issuer_url": provider.url, "client_id": "us", "client_secret": "our-secret", "group_roles": {"staff": ["admin"]}});
    let made = root.post("/admin/providers", body).await.expect(201);
    assert!(!made.to_string().contains("our-secret") && !app.stores.dump().await.contains("our-secret"));
    root.put("/admin/providers/corp", made).await.ok();
    assert_eq!(
        root.put("/admin/providers/corp", json!({"token_url": format!("{}/other", provider.url)}))
            .await
            .faulty_fields(),
        ["client_secret"]
    );
    assert_eq!(root.post("/admin/providers/corp/test", json!(null)).await.ok()["ok"], true);

    app.run(&["keys", "rekey"]).await.text();
    provider.log_in(&app, json!({"groups": ["staff"]})).await.has_status(200);
    root.delete("/admin/providers/corp").await.ok();
    assert_eq!(only_user(&app).await["roles"], json!(["user"]));
    app.browser().get(&app.url("/api/v1/auth/oidc/start?provider=corp")).await.has_status(404);
}

#[tokio::test]
async fn a_provider_is_no_way_to_gain_permissions() {
    let ((app, root), provider) = (TestApp::with_admin("").await, StandIn::start().await);
    root.define_role("integrator", &["doorward.providers.*", "doorward.roles.assign"]).await;
    app.add_user("ada", &["--role", "integrator"]).await;
    let ada = app.api_as("ada").await;
    let corp = json!({"id": "corp", "issuer_url": provider.url, "client_id": "us"});
    ada.post("/admin/providers", corp.clone()).await.refused(403, "admin_required", "doorward.");
    root.post("/admin/providers", corp).await.expect(201);
    assert_eq!(
        root.put("/admin/providers/corp", json!({"group_roles": {"all": ["later"]}})).await.faulty_fields(),
        ["group_roles"]
    );
    assert_eq!(
        root.put(
            "/admin/providers/corp",
            json!({"preset": "entra", "client_secret": "x", "disabled": true, "trust_email": true})
        )
        .await
        .faulty_fields(),
        ["tenants"]
    );
    root.put("/admin/providers/corp", json!({"link_by_email": true})).await.ok();
    ada.put("/admin/providers/corp", json!({"client_id": "mine", "link_by_email": false})).await.expect(403);
}

#[tokio::test]
async fn a_removed_provider_takes_its_super_admins_with_it_unless_they_are_the_last() {
    for has_other in [false, true] {
        let ((app, root), provider) = (TestApp::with_admin("").await, StandIn::start().await);
        let corp = json!({"id": "corp", "issuer_url": provider.url, "client_id": "us", "group_roles": {"ops": ["super-admin"]}});
        root.post("/admin/providers", corp).await.expect(201);
        provider.log_in(&app, json!({"groups": ["ops"]})).await;
        if has_other {
            app.add_user("root", &["--role", "super-admin"]).await;
        }
        root.delete("/admin/providers/corp").await.ok();
        assert_eq!(app.stores.count("user_roles WHERE provider_id = 'corp'").await, usize::from(!has_other));
    }
}
