//! What a browser sends to a page. A form's fields are released only by its CSRF check.

use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;

use super::{Form, Page};
use crate::app::App;
use crate::http::body::{self, BodyError};
use crate::http::failure::Failure;
use crate::kernel::{Digest, text};

/// The fields of a genuine form, and that form as it was filled in, for showing it again.
pub struct Posted<T>(pub T, pub Form);

impl<T: DeserializeOwned> FromRequest<App> for Posted<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, app: &App) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let page = Page::from_request_parts(&mut parts, app).await?;
        let bytes = body::read(body).await?;
        let form = Form::new(&page).filled(url::form_urlencoded::parse(&bytes).into_owned());
        check(&parts, &page, &form)?;
        Ok(Self(body::decode(&bytes)?, form))
    }
}

/// The files of a genuine multipart form, each with its name, and the rest of that form.
///
/// It takes far more than any other body, so it must follow an extractor that refuses strangers.
pub struct Uploaded(pub Vec<(String, Vec<u8>)>, pub Form);

impl Uploaded {
    pub const MOST_MEGABYTES: u64 = 8;
    const MOST_PARTS: usize = 200;
    const PATIENCE: Duration = Duration::from_secs(120);

    async fn read(mut multipart: multer::Multipart<'_>, mut form: Form) -> multer::Result<Self> {
        let mut files = Vec::new();
        for _ in 0..Self::MOST_PARTS {
            let Some(part) = multipart.next_field().await? else { return Ok(Self(files, form)) };
            let name = part.name().unwrap_or_default().to_owned();
            match part.file_name().map(|name| text::clip(&name.replace(char::is_control, " "), 200)) {
                // An input with no file chosen.
                Some(file) if file.is_empty() => {}
                Some(file) => files.push((file, part.bytes().await?.into())),
                None => form = form.filled([(name, part.text().await?)]),
            }
        }
        Err(multer::Error::StreamSizeExceeded { limit: Self::MOST_PARTS as u64 })
    }
}

impl FromRequest<App> for Uploaded {
    type Rejection = Failure;

    async fn from_request(request: Request, app: &App) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let page = Page::from_request_parts(&mut parts, app).await?;
        let kind = parts.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let boundary = multer::parse_boundary(kind.unwrap_or_default()).map_err(|_| forged())?;
        let limit = multer::Constraints::new()
            .size_limit(multer::SizeLimit::new().whole_stream(Self::MOST_MEGABYTES << 20));
        let multipart = multer::Multipart::with_constraints(body.into_data_stream(), boundary, limit);
        match tokio::time::timeout(Self::PATIENCE, Self::read(multipart, Form::new(&page))).await {
            Ok(Ok(uploaded)) => check(&parts, &page, &uploaded.1).map(|()| uploaded),
            Ok(Err(multer::Error::StreamSizeExceeded { .. })) => {
                Err(BodyError::UploadTooLarge(Self::MOST_MEGABYTES).into())
            }
            Ok(Err(error)) => Err(Failure::bad_request(error)),
            Err(_) => Err(BodyError::TooSlow.into()),
        }
    }
}

fn check(request: &Parts, page: &Page, form: &Form) -> Result<(), Failure> {
    // The token alone would not stop a sibling subdomain that can plant cookies; the browser's own word does.
    let own_page =
        request.headers.get("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none");
    if own_page && Digest::stored(form.value("csrf")) == page.csrf() { Ok(()) } else { Err(forged()) }
}

fn forged() -> Failure {
    Failure::new(StatusCode::FORBIDDEN, "csrf", "error-csrf")
}
