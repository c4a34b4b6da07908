//! What a browser sends to a page. A form's fields are released only by its CSRF check.

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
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
        Ok(Self(body::decode(&bytes)?, form))
    }
}
