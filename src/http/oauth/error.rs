//! Renders errors as RFC 6749 §5.2 and RFC 6750 §3 have them.

use axum::http::StatusCode;
use axum::http::header::{RETRY_AFTER, WWW_AUTHENTICATE};
use axum::response::{AppendHeaders, IntoResponse, Response};
use axum::{Extension, Json};
use serde_json::json;

use crate::http::body::BodyError;
use crate::http::edge::Cause;
use crate::kernel::Fault;
use crate::oauth::{Code, OAuthError, Rejection};

pub enum ErrorReply {
    Protocol(OAuthError),
    Body(BodyError),
    /// A protected endpoint was called with no token at all.
    NoToken,
    /// A protected endpoint refuses a token that was sent under the DPoP scheme.
    Dpop(Rejection),
}

impl<E: Into<OAuthError>> From<E> for ErrorReply {
    fn from(error: E) -> Self {
        Self::Protocol(error.into())
    }
}

impl IntoResponse for ErrorReply {
    fn into_response(self) -> Response {
        match self {
            Self::Protocol(OAuthError::Rejected(rejection)) => {
                let (status, challenge) = status_and_challenge(&rejection);
                (AppendHeaders(challenge.map(|value| (WWW_AUTHENTICATE, value))), refusal(status, &rejection))
                    .into_response()
            }
            Self::Protocol(OAuthError::Fault(fault)) => failure(&fault),
            Self::Body(error @ (BodyError::TooLarge | BodyError::UploadTooLarge(_))) => {
                malformed(StatusCode::PAYLOAD_TOO_LARGE, &error.to_string())
            }
            Self::Body(error @ BodyError::TooSlow) => {
                malformed(StatusCode::REQUEST_TIMEOUT, &error.to_string())
            }
            Self::Dpop(rejection) => {
                let challenge = format!(
                    r#"DPoP error="{}", error_description="{}""#,
                    rejection.code, rejection.description
                );
                ([(WWW_AUTHENTICATE, challenge)], refusal(StatusCode::UNAUTHORIZED, &rejection))
                    .into_response()
            }
            // RFC 6750 §3.1: this challenge carries no error code.
            Self::NoToken => {
                let reply =
                    malformed(StatusCode::UNAUTHORIZED, "send an access token as Authorization: Bearer");
                ([(WWW_AUTHENTICATE, r#"Bearer realm="doorward""#)], reply).into_response()
            }
        }
    }
}

pub async fn wrong_method() -> Response {
    malformed(
        StatusCode::METHOD_NOT_ALLOWED,
        "this endpoint does not take that HTTP method; see the Allow header",
    )
}

fn status_and_challenge(Rejection { code, description, .. }: &Rejection) -> (StatusCode, Option<String>) {
    let bearer =
        || Some(format!(r#"Bearer realm="doorward", error="{code}", error_description="{description}""#));
    match code {
        Code::InvalidClient => (StatusCode::UNAUTHORIZED, Some(r#"Basic realm="doorward""#.to_owned())),
        Code::InvalidToken => (StatusCode::UNAUTHORIZED, bearer()),
        Code::TooManyRequests => (StatusCode::TOO_MANY_REQUESTS, None),
        Code::InsufficientScope => (StatusCode::FORBIDDEN, bearer()),
        Code::InvalidRequest
        | Code::InvalidGrant
        | Code::InvalidScope
        | Code::InvalidTarget
        | Code::UnauthorizedClient
        | Code::UnsupportedGrantType
        | Code::UnsupportedResponseType
        | Code::AccessDenied
        | Code::InvalidDpopProof
        | Code::InvalidRequestUri
        | Code::InvalidRedirectUri
        | Code::InvalidClientMetadata
        | Code::AuthorizationPending
        | Code::SlowDown
        | Code::ExpiredToken
        | Code::LoginRequired
        | Code::ConsentRequired
        | Code::EmailNotVerified
        | Code::UnmetAuthenticationRequirements
        | Code::RequestNotSupported
        | Code::RequestUriNotSupported
        | Code::RegistrationNotSupported => (StatusCode::BAD_REQUEST, None),
    }
}

fn malformed(status: StatusCode, why: &str) -> Response {
    refusal(status, &Code::InvalidRequest.because(why))
}

fn refusal(status: StatusCode, rejection: &Rejection) -> Response {
    document(status, rejection.code.into(), &rejection.description, rejection.to_string())
}

fn failure(fault: &Fault) -> Response {
    match fault {
        Fault::Unavailable(_) => {
            let reply = document(
                StatusCode::SERVICE_UNAVAILABLE,
                "temporarily_unavailable",
                "try again shortly",
                fault.to_string(),
            );
            ([(RETRY_AFTER, "5")], reply).into_response()
        }
        Fault::Internal(_) => {
            let why = "the server's log has the cause, under this answer's X-Request-Id";
            document(StatusCode::INTERNAL_SERVER_ERROR, "server_error", why, fault.to_string())
        }
    }
}

fn document(status: StatusCode, error: &str, description: &str, cause: String) -> Response {
    (status, Extension(Cause(cause)), Json(json!({"error": error, "error_description": description})))
        .into_response()
}
