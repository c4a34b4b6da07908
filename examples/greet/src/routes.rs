//! The service itself: one greeting, at two paths.

use std::sync::Arc;

use axum::{Json, Router, extract::Path, routing::get};
use serde::Serialize;

use crate::{caller::Caller, verifier::Verifier};

#[derive(Serialize)]
struct Greeting {
    message: String,
}

pub fn router(verifier: Verifier) -> Router {
    Router::new()
        .route("/api/v1/greet", get(greet))
        .route("/api/v1/greet/{name}", get(greet))
        .with_state(Arc::new(verifier))
}

async fn greet(Caller(claims): Caller, name: Option<Path<String>>) -> Json<Greeting> {
    let name = match (claims, name) {
        (Some(claims), _) => claims.preferred_username.unwrap_or(claims.sub),
        (None, Some(Path(name))) => name,
        (None, None) => "world".to_owned(),
    };
    Json(Greeting { message: format!("Hello {name}!") })
}

#[cfg(test)]
mod tests {
    use reqwest::{Response, StatusCode};
    use serde_json::{Value, json};

    use crate::stand_in::{Issuer, serve};

    async fn get(issuer: &Issuer, path: &str, authorization: &[&str]) -> Response {
        let base = serve(|_| super::router(issuer.verifier())).await;
        let mut request = reqwest::Client::new().get(format!("{base}{path}"));
        for value in authorization {
            request = request.header("authorization", *value);
        }
        request.send().await.unwrap()
    }

    async fn assert_greets(response: Response, name: &str) {
        assert_eq!(response.status(), StatusCode::OK);
        assert_eq!(response.json::<Value>().await.unwrap(), json!({ "message": format!("Hello {name}!") }));
    }

    #[tokio::test]
    async fn a_stranger_is_greeted_by_the_name_in_the_path_or_as_the_world() {
        let issuer = Issuer::start().await;
        assert_greets(get(&issuer, "/api/v1/greet", &[]).await, "world").await;
        assert_greets(get(&issuer, "/api/v1/greet/John", &[]).await, "John").await;
    }

    #[tokio::test]
    async fn the_holder_of_a_token_is_greeted_by_username_whatever_the_path_says() {
        let issuer = Issuer::start().await;
        let bearer = format!("Bearer {}", issuer.token().sign());
        assert_greets(get(&issuer, "/api/v1/greet", &[&bearer]).await, "alice").await;
        assert_greets(get(&issuer, "/api/v1/greet/John", &[&bearer]).await, "alice").await;
    }

    #[tokio::test]
    async fn a_token_without_a_username_is_greeted_by_its_subject() {
        let issuer = Issuer::start().await;
        let bearer = format!("bearer {}", issuer.token().without("preferred_username").sign());
        assert_greets(get(&issuer, "/api/v1/greet", &[&bearer]).await, "user-1").await;
    }

    #[tokio::test]
    async fn a_bad_authorization_header_gets_a_challenge() {
        let issuer = Issuer::start().await;
        let token = issuer.token().sign();
        let (basic, bearer) = (format!("Basic {token}"), format!("Bearer {token}"));
        let cases: [&[&str]; 6] =
            [&[""], &["Bearer"], &["Bearer nonsense"], &[&token], &[&basic], &[&bearer, &bearer]];
        for authorization in cases {
            let response = get(&issuer, "/api/v1/greet", authorization).await;
            assert_eq!(response.status(), StatusCode::UNAUTHORIZED, "{authorization:?}");
            assert_eq!(
                response.headers()["www-authenticate"],
                r#"Bearer error="invalid_token", error_description="the token is malformed""#
            );
        }
    }

    #[tokio::test]
    async fn while_the_issuer_is_down_a_token_gets_503_and_a_stranger_is_still_greeted() {
        let issuer = Issuer::start().await;
        issuer.state().down = true;
        let bearer = format!("Bearer {}", issuer.token().sign());
        let response = get(&issuer, "/api/v1/greet", &[&bearer]).await;
        assert_eq!(response.status(), StatusCode::SERVICE_UNAVAILABLE);
        assert_greets(get(&issuer, "/api/v1/greet", &[]).await, "world").await;
    }
}
