use serde_json::{Value, json};

use crate::harness::{Send, TestApp};

#[tokio::test]
async fn every_failure_has_the_one_shape() {
    let app = TestApp::start().await;
    let raw = async |body: String| app.post("/api/v1/auth/login").body(body).answer().await;
    for (answer, status, error) in [
        (raw("{".into()).await, 400, "bad_request"),
        (raw("[]".into()).await, 400, "bad_request"),
        (raw("[".repeat(5000)).await, 400, "bad_request"),
        (raw(r#"{"username": "a\u0000", "password": "x"}"#.into()).await, 400, "bad_request"),
        (raw(" ".repeat(70_000)).await, 413, "too_large"),
        (app.api().get("/nowhere").await, 404, "not_found"),
        (app.api().get("/auth/login").await, 405, "method_not_allowed"),
        (app.api().get("/auth/verify-email").await, 400, "bad_request"),
    ] {
        let body = answer.expect(status);
        assert!(
            body["error"] == error && body["message"].is_string() && body["details"].is_array(),
            "{body}"
        );
    }
    assert_eq!(app.api().post("/auth/login", json!({})).await.faulty_fields(), ["username", "password"]);
    assert_eq!(
        app.api().post("/auth/login", json!({"username": 1, "password": []})).await.faulty_fields(),
        ["username", "password"]
    );
    assert_eq!(
        app.api().post("/auth/change-password", json!({})).await.faulty_fields(),
        ["challenge", "new_password"]
    );
}

#[tokio::test]
async fn only_the_configured_origins_pass_cors() {
    let app = TestApp::with("server.cors_origins = ['https://app.example']").await;
    for (origin, allowed) in [("https://app.example", "https://app.example"), ("https://evil.example", "")] {
        let preflight = app
            .request("OPTIONS", &app.url("/api/v1/users/me"))
            .header("origin", origin)
            .header("access-control-request-method", "PUT");
        assert_eq!(preflight.answer().await.header("access-control-allow-origin"), allowed);
        assert_eq!(
            app.api()
                .with_header("origin", origin)
                .get("/users/me")
                .await
                .header("access-control-allow-origin"),
            allowed
        );
    }
}

#[tokio::test]
async fn the_document_and_the_router_agree_on_every_method_of_every_path() {
    let app = TestApp::start().await;
    let document = app.get("/api/openapi.json").answer().await.ok();
    let page = app.browser().get(&app.url("/api/docs")).await.texts("summary");
    let paths = document["paths"].as_object().unwrap();
    for (path, item) in paths {
        for method in ["GET", "POST", "PUT", "PATCH", "DELETE"] {
            let answer = app.api().send(method, &path.replace(['{', '}'], ""), json!({})).await;
            let documented = item.get(method.to_lowercase()).is_some();
            assert_eq!(![404, 405].contains(&answer.status), documented, "{method} {path}");
            assert_eq!(
                page.iter().any(|line| line.starts_with(&format!("{method} {path} "))),
                documented,
                "{method} {path}"
            );
        }
    }
    let text = document.to_string();
    for name in text.split("#/components/schemas/").skip(1).map(|rest| rest.split('"').next().unwrap()) {
        assert_ne!(document["components"]["schemas"][name], Value::Null, "{name}");
    }
    insta::assert_snapshot!(paths.keys().cloned().collect::<Vec<_>>().join("\n"));
}
