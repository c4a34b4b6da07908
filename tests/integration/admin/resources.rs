use serde_json::json;

use crate::harness::{TestApp, Tokens, claims};

const ORDERS: &str = "https://orders.example";
const DECLARED: &str = "
[resources.orders]
uri = 'https://orders.example'
scopes = ['orders.read', 'orders.refund']
clients = ['wiki', 'service']
introspectors = ['blog']
[resources.files]
uri = 'https://files.example/'
scopes = ['files.read']
clients = ['*']";

#[tokio::test]
async fn a_token_fits_one_of_the_resources_that_were_authorized() {
    let (app, browser) = TestApp::with_ada(DECLARED).await;
    let wiki = app.client("wiki");
    let both = [
        ("resource", "https://orders.example/"),
        ("resource", "https://files.example"),
        ("scope", "openid orders.read files.read"),
    ];
    let first = wiki.log_in(&browser, &both).await;
    assert_eq!(
        [&claims(&first.access)["aud"], &claims(&first.access)["scope"], &claims(&first.id)["aud"]],
        [ORDERS, "openid orders.read", "wiki"]
    );

    let refresh = async |token: &str, resource| {
        wiki.call(
            "token",
            &[("grant_type", "refresh_token"), ("refresh_token", token), ("resource", resource)],
        )
        .await
    };
    let second = Tokens::from(refresh(&first.refresh, "https://files.example").await.ok());
    assert_eq!(
        [&claims(&second.access)["aud"], &claims(&second.access)["scope"]],
        ["https://files.example/", "openid files.read"]
    );
    refresh(&wiki.log_in(&browser, &[]).await.refresh, ORDERS).await.refused(
        400,
        "invalid_target",
        "not in the authorization request",
    );

    assert_eq!(app.client("blog").introspect(&first.access).await["active"], true);
    assert_eq!(app.client("blog").introspect(&second.access).await["active"], false);
}

#[tokio::test]
async fn only_a_resources_clients_may_ask_and_their_own_scope_can_limit_them() {
    let (app, browser) = TestApp::with_ada(DECLARED).await;
    let spa = app.client("spa");
    browser
        .get(&spa.authorize_url(&[("resource", ORDERS)]))
        .await
        .refused("invalid_target", "not among the clients");
    browser
        .get(&spa.authorize_url(&[("resource", "https://nosuch.example")]))
        .await
        .refused("invalid_target", "no resource");
    let token = app
        .client("service")
        .call("token", &[("grant_type", "client_credentials"), ("resource", ORDERS)])
        .await
        .ok();
    assert_eq!(token["scope"], "orders.read");
}

#[tokio::test]
async fn a_resource_is_managed_through_the_api_and_its_tokens_end_with_it() {
    let (app, root) =
        TestApp::with_admin(&format!("clients.service.default_resource = 'stock'\n{DECLARED}")).await;
    let create = async |uri: &str| root.post("/admin/resources", json!({"id": "stock", "uri": uri})).await;
    for uri in ["stock", "https://orders.example/", &app.url("/api/v1")] {
        assert_eq!(create(uri).await.faulty_fields(), ["uri"], "{uri}");
    }
    create("https://stock.example").await.expect(201);
    root.put("/admin/resources/stock", json!({"scopes": ["stock.read"]})).await.ok();
    let service = app.client("service");
    let token = service.own_token().await;
    assert_eq!([&claims(&token)["aud"], &claims(&token)["scope"]], ["https://stock.example", "stock.read"]);

    root.delete("/admin/resources/orders").await.refused(409, "read_only", "");
    root.delete("/admin/resources/stock").await.ok();
    assert_eq!(service.introspect(&token).await["active"], false);
}
