use crate::harness::{SECRET, Send, TestApp, claims};

const GRANT: (&str, &str) = ("grant_type", "client_credentials");

#[tokio::test]
async fn a_basic_secret_works_form_encoded_or_raw() {
    let app = TestApp::with("clients.service.client_secret = 'a+b%z'").await;
    let with = async |secret| {
        app.post("/oauth2/token").basic_auth("serv%69ce", Some(secret)).form(&[GRANT]).answer().await
    };
    with("a+b%z").await.ok();
    with("a%2Bb%25z").await.ok();
    let wrong = with("a b%z").await;
    wrong.refused(401, "invalid_client", "wrong");
    assert!(wrong.header("www-authenticate").starts_with("Basic"));
}

#[tokio::test]
async fn credentials_in_both_places_must_agree() {
    let app = TestApp::start().await;
    let service = app.client("service");
    service.call("token", &[GRANT, ("client_id", "service"), ("client_secret", SECRET)]).await.ok();
    service.call("token", &[GRANT, ("client_id", "wiki")]).await.refused(
        400,
        "invalid_request",
        "client_id differs",
    );
    service.call("token", &[GRANT, ("client_secret", "other")]).await.refused(
        400,
        "invalid_request",
        "client_secret differs",
    );
}

#[tokio::test]
async fn basic_and_post_both_work_unless_one_is_pinned() {
    let mut app = TestApp::start().await;
    let in_body = [GRANT, ("client_id", "service"), ("client_secret", SECRET)];
    app.post("/oauth2/token").form(&in_body).answer().await.ok();

    app.configure("clients.service.token_endpoint_auth_method = 'client_secret_basic'");
    app.restart().await;
    app.post("/oauth2/token").form(&in_body).answer().await.refused(
        401,
        "invalid_client",
        "client_secret_basic",
    );
    app.client("service").own_token().await;
}

#[tokio::test]
async fn a_client_proves_exactly_what_it_has() {
    let (app, browser) = TestApp::with_ada("").await;
    let post = async |params: &[(&str, &str)]| app.post("/oauth2/token").form(params).answer().await;
    post(&[GRANT]).await.refused(401, "invalid_client", "send client_id");
    post(&[GRANT, ("client_id", "service")]).await.refused(
        401,
        "invalid_client",
        "must send its client_secret",
    );
    post(&[GRANT, ("client_id", "nobody"), ("client_secret", SECRET)]).await.refused(
        401,
        "invalid_client",
        "no client",
    );
    post(&[GRANT, ("client_id", "spa"), ("client_secret", SECRET)]).await.refused(
        401,
        "invalid_client",
        "public client",
    );

    let spa = app.client("spa");
    let token = spa.log_in(&browser, &[]).await.refresh;
    let refresh = [("grant_type", "refresh_token"), ("refresh_token", &token)];
    spa.call("token", &[refresh[0], refresh[1], ("client_id", "spa")]).await.refused(
        400,
        "invalid_request",
        "more than once",
    );
    spa.call("token", &[refresh[0], refresh[1], ("client_secret", "")]).await.ok();
}

#[tokio::test]
async fn a_client_gets_only_its_own_grant_types() {
    let app = TestApp::start().await;
    let service = app.client("service");
    service.call("token", &[]).await.refused(400, "invalid_request", "grant_type is missing");
    service.call("token", &[("grant_type", "password")]).await.refused(
        400,
        "unsupported_grant_type",
        "one of",
    );
    for client in ["wiki", "spa"] {
        app.client(client).call("token", &[GRANT]).await.refused(400, "unauthorized_client", "grant_types");
    }
}

#[tokio::test]
async fn a_clients_own_token_is_never_a_users() {
    let app = TestApp::start().await;
    let service = app.client("service");
    let answer = service.call("token", &[GRANT, ("scope", "openid orders.read admin")]).await.ok();
    assert_eq!(
        answer.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["access_token", "token_type", "expires_in", "scope"]
    );
    assert_eq!(answer["scope"], "orders.read");

    let token = service.own_token().await;
    let claims = claims(&token);
    assert_eq!(
        [&claims["sub"], &claims["aud"], &claims["scope"]],
        ["service", "service", "orders.read orders.write"]
    );
    assert_eq!(claims.get("sid"), None);
    service.userinfo(&token).await.refused(401, "invalid_token", "no user");
}
