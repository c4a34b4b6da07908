//! Bodies, queries and path segments, refused in the API's own error shape.

use axum::extract::{FromRequest, Request};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::app::App;
use crate::http::body;
pub use crate::http::body::{Path, Query};
use crate::http::failure::Failure;
use crate::i18n::FieldErrors;
use crate::kernel::lenient;

/// A JSON object. When it does not fit `T`, the answer names every faulty field.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned> FromRequest<App> for Json<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &App) -> Result<Self, Failure> {
        let bytes = body::read(request.into_body()).await?;
        let document: Value = serde_json::from_slice(&bytes)
            .map_err(|error| Failure::bad_request(format!("the body is not JSON: {error}")))?;
        if !document.is_object() {
            return Err(Failure::bad_request("the body must be a JSON object"));
        }
        if holds_nul(&document) {
            return Err(Failure::bad_request(body::NO_NUL));
        }
        match lenient::read(document, |_| None) {
            (Some(value), problems) if problems.is_empty() => Ok(Self(value)),
            (_, problems) => Err(FieldErrors::from(problems).into()),
        }
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// The parser has already bounded the depth.
fn holds_nul(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains('\0'),
        Value::Array(items) => items.iter().any(holds_nul),
        Value::Object(fields) => fields.iter().any(|(name, value)| name.contains('\0') || holds_nul(value)),
        Value::Null | Value::Bool(_) | Value::Number(_) => false,
    }
}
