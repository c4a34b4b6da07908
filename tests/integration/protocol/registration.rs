//! Clients that register themselves.

use serde_json::{Value, json};

use crate::harness::{Answer, Send, TestApp, eventually};

const OPEN: &str = "registration.dynamic = 'open'\n";

async fn register(app: &TestApp, mut more: Value) -> Answer {
    more.as_object_mut().unwrap().entry("redirect_uris").or_insert(json!(["https://agent.example/cb"]));
    app.post("/oauth2/register").json(&more).answer().await
}

#[tokio::test]
async fn it_is_off_until_it_is_turned_on_and_a_token_can_be_demanded() {
    let app = TestApp::start().await;
    register(&app, json!({})).await.refused(400, "access_denied", "turned off");
    let token = "an-initial-token-of-32-characters-or-more";
    let file = app.path().join("token");
    std::fs::write(&file, token).unwrap();
    let app = TestApp::with(&format!(
        "registration = {{ dynamic = 'token', initial_access_token_file = {file:?} }}"
    ))
    .await;
    register(&app, json!({})).await.expect(401);
    app.post("/oauth2/register")
        .bearer_auth(token)
        .json(&json!({"redirect_uris": ["https://agent.example/cb"]}))
        .answer()
        .await
        .expect(201);
}

#[tokio::test]
async fn a_stranger_gets_nothing_that_an_admin_should_give_and_is_always_asked_about() {
    let (app, ada) = TestApp::with_ada(OPEN).await;
    let greedy = json!({
        "client_name": "Your bank", "client_id": "wiki", "skip_consent": true, "access_token_ttl": "99d", "scope": "openid roles",
        "grant_types": ["authorization_code", "client_credentials"], "token_endpoint_auth_method": "none", "client_uri": null,
    });
    let made = register(&app, greedy).await.expect(201);
    assert!(
        made.as_object().unwrap().values().all(|value| !value.is_null() && *value != json!([])),
        "{made}"
    );
    assert_eq!(
        [&made["grant_types"], &made["scope"]],
        [&json!(["authorization_code"]), &json!("openid profile email offline_access")]
    );
    let url = app
        .client(made["client_id"].as_str().unwrap())
        .authorize_url(&[("redirect_uri", "https://agent.example/cb")]);
    for _ in 0..2 {
        ada.get(&url)
            .await
            .shows("nobody has verified it")
            .shows("agent.example")
            .press("Allow", &[])
            .await
            .code();
    }
    register(&app, json!({"redirect_uris": ["http://agent.example/cb"]})).await.refused(
        400,
        "invalid_redirect_uri",
        "loopback",
    );
    register(&app, json!({"grant_types": ["client_credentials"]})).await.refused(
        400,
        "invalid_client_metadata",
        "needs an admin",
    );
}

#[tokio::test]
async fn a_client_manages_itself_alone_and_cannot_undo_an_admins_rule() {
    let (app, admin) = TestApp::with_admin(OPEN).await;
    let (mut own, other) =
        (register(&app, json!({})).await.expect(201), register(&app, json!({})).await.expect(201));
    let [url, token, id] = ["registration_client_uri", "registration_access_token", "client_id"]
        .map(|name| own[name].as_str().unwrap().to_owned());
    let manage = |method| app.request(method, &url).bearer_auth(&token);
    app.request("GET", &url)
        .bearer_auth(other["registration_access_token"].as_str().unwrap())
        .answer()
        .await
        .expect(401);

    admin.put(&format!("/admin/clients/{id}"), json!({"require_mfa": true})).await.ok();
    own["client_name"] = json!("Renamed");
    assert_eq!(manage("PUT").json(&own).answer().await.ok()["client_name"], "Renamed");
    assert_eq!(admin.get(&format!("/admin/clients/{id}")).await.ok()["require_mfa"], true);
    assert_eq!(manage("DELETE").answer().await.status, 204);
    manage("GET").answer().await.expect(401);
}

#[tokio::test]
async fn registrations_are_limited_capped_and_swept() {
    let (app, ada) =
        TestApp::with_ada(&format!("{OPEN}registration.max_clients = 2\nregistration.per_ip = '3/1h'")).await;
    let used = register(&app, json!({})).await.expect(201)["client_id"].take();
    register(&app, json!({})).await.expect(201);
    register(&app, json!({})).await.refused(400, "access_denied", "as many");
    register(&app, json!({})).await.expect(429);
    ada.get(
        &app.client(used.as_str().unwrap()).authorize_url(&[("redirect_uri", "https://agent.example/cb")]),
    )
    .await
    .press("Allow", &[])
    .await;
    app.advance("8d");
    let left = async || app.stores.column("SELECT id FROM clients WHERE source = 'registered'").await;
    eventually("only the one in use is left", async || left().await == [used.as_str().unwrap()]).await;
}

#[tokio::test]
async fn a_strangers_url_is_not_fetched_from_a_private_address() {
    let (app, own) = (
        TestApp::with("registration.metadata_documents = true").await,
        std::net::TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    for host in ["127.0.0.1", "localhost"] {
        let id = format!("https://{host}:{}/client.json", own.local_addr().unwrap().port());
        app.browser()
            .get(&app.client("spa").authorize_url(&[("client_id", &id)]))
            .await
            .has_status(400)
            .shows("not at a public address");
    }
    own.set_nonblocking(true).unwrap();
    assert_eq!(own.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[tokio::test]
async fn a_faulty_request_sends_no_person_to_a_strangers_site_unasked() {
    let app = TestApp::with(OPEN).await;
    let id = register(&app, json!({})).await.expect(201)["client_id"].take();
    for fault in [("response_type", "x"), ("prompt", "none")] {
        let url = app
            .client(id.as_str().unwrap())
            .authorize_url(&[("redirect_uri", "https://agent.example/cb"), fault]);
        let page = app.browser().with_header("sec-fetch-dest", "document").get(&url).await;
        page.has_status(200).shows("It is at https://agent.example");
        assert!(app.browser().get(&url).await.param("error").is_some());
    }
}
