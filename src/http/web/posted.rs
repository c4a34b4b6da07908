//! What a browser sends to a page. A form's fields are released only by its CSRF check.

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;

use super::{Form, Page};
use crate::app::App;
use crate::http::body;
use crate::http::failure::Failure;
use crate::kernel::Digest;

/// The fields of a genuine form, and that form as it was filled in, for showing it again.
pub struct Posted<T>(pub T, pub Form);

impl<T: DeserializeOwned> FromRequest<App> for Posted<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, app: &App) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let page = Page::from_request_parts(&mut parts, app).await?;
        let bytes = body::read(body).await?;
        let form = Form::new(&page).filled(url::form_urlencoded::parse(&bytes).into_owned());

        // The token alone would not stop a sibling subdomain that can plant cookies; the browser's own word does.
        let own_page =
            parts.headers.get("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none");
        if !own_page || Digest::stored(form.value("csrf")) != page.csrf() {
            return Err(Failure::new(StatusCode::FORBIDDEN, "csrf", "error-csrf"));
        }
        Ok(Self(decode(&bytes)?, form))
    }
}

/// A query string.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<App> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Failure> {
        decode(parts.uri.query().unwrap_or_default().as_bytes()).map(Self)
    }
}

fn decode<T: DeserializeOwned>(encoded: &[u8]) -> Result<T, Failure> {
    if percent_encoding::percent_decode(encoded).any(|byte| byte == 0) {
        return Err(Failure::bad_request("text must not contain NUL"));
    }
    serde_html_form::from_bytes(encoded).map_err(Failure::bad_request)
}
