//! Finds out from the `Authorization` header who is calling, and words the refusals (RFC 6750).

use std::sync::Arc;

use axum::{
    Json,
    extract::FromRequestParts,
    http::{
        HeaderMap, StatusCode,
        header::{AUTHORIZATION, RETRY_AFTER, WWW_AUTHENTICATE},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use serde_json::json;

use crate::verifier::{Claims, Invalid, Verifier, VerifyError};

/// The claims of the request's token, or `None` if it has no `Authorization` header.
/// A bad token is refused rather than taken for no token, so that its holder learns of it.
pub struct Caller(pub Option<Claims>);

impl FromRequestParts<Arc<Verifier>> for Caller {
    type Rejection = VerifyError;

    async fn from_request_parts(parts: &mut Parts, verifier: &Arc<Verifier>) -> Result<Self, VerifyError> {
        if !parts.headers.contains_key(AUTHORIZATION) {
            return Ok(Self(None));
        }
        let token = bearer_token(&parts.headers).ok_or(Invalid::Malformed)?;
        Ok(Self(Some(verifier.verify(token).await?)))
    }
}

fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let mut values = headers.get_all(AUTHORIZATION).iter();
    let (Some(only), None) = (values.next(), values.next()) else {
        return None;
    };
    let (scheme, token) = only.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("Bearer").then_some(token.trim_start())
}

impl IntoResponse for VerifyError {
    fn into_response(self) -> Response {
        match self {
            Self::Invalid(reason) => {
                let challenge = format!(r#"Bearer error="invalid_token", error_description="{reason}""#);
                let body = json!({ "error": "invalid_token", "message": reason.to_string() });
                (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, challenge)], Json(body)).into_response()
            }
            Self::Unavailable(_) => {
                eprintln!("greet: {self}");
                let body = json!({ "error": "unavailable", "message": "tokens cannot be verified just now" });
                (StatusCode::SERVICE_UNAVAILABLE, [(RETRY_AFTER, "5")], Json(body)).into_response()
            }
        }
    }
}
