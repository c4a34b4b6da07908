//! Renders a [`Failure`] as the API's error object.

use axum::Json;
use axum::extract::Request;
use axum::http::header::{ALLOW, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::accounts::credentials::Kind;
use crate::http::edge::RequestId;
use crate::http::failure::Failure;
use crate::http::headers;

/// Every failure has this shape.
#[derive(Serialize, ToSchema)]
#[schema(as = Error)]
pub struct ErrorBody {
    /// A code to branch on, such as `validation_failed`.
    error: &'static str,
    /// For people, in the language of `Accept-Language`.
    message: String,
    details: Vec<Detail>,
    /// Where a sign-in has another step: what that step's route takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    challenge: Option<String>,
    /// With `mfa_required`: what the user can answer with.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    methods: Vec<Kind>,
    /// On a failure of the server: what to look for in its log.
    #[serde(skip_serializing_if = "Option::is_none")]
    request_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Detail {
    field: String,
    message: String,
}

pub async fn render(request: Request, next: Next) -> Response {
    let locale = headers::accepted_locale(request.headers());
    let request_id = request.extensions().get::<RequestId>().map(|id| id.as_str().to_owned());
    let mut bare = next.run(request).await;
    let Some(failure) = bare.extensions_mut().remove::<Failure>() else { return bare };

    let message = locale.word(&failure.message);
    let detail =
        |(field, message): (&str, _)| Detail { field: field.to_owned(), message: locale.word(message) };
    let body = ErrorBody {
        error: failure.code,
        message: failure.hint.as_ref().map_or(message.clone(), |hint| format!("{message} ({hint})")),
        details: failure.fields.iter().map(detail).collect(),
        challenge: failure.challenge.as_ref().map(|challenge| challenge.expose().to_owned()),
        methods: failure.methods.clone(),
        request_id: request_id.filter(|_| failure.status.is_server_error()),
    };
    let mut response = failure.mark(Json(body).into_response());
    response.headers_mut().extend(bare.headers_mut().remove(ALLOW).map(|methods| (ALLOW, methods)));
    if failure.status == StatusCode::UNAUTHORIZED {
        response
            .headers_mut()
            .insert(WWW_AUTHENTICATE, HeaderValue::from_static(r#"Bearer realm="doorward""#));
    }
    response
}
