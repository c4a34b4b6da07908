//! Discovery and the key set. Both keep answering while the stores are down.

use axum::body::Bytes;
use axum::extract::State;
use axum::http::HeaderValue;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::{MethodRouter, get};

use super::error::ErrorReply;
use crate::app::App;
use crate::keys::lifecycle::JWKS_MAX_AGE;
use crate::oauth::discovery;

const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// It depends on the settings alone, so it is written once.
pub fn discovery(app: &App) -> MethodRouter<App> {
    let document = Bytes::from(discovery::document(&app.urls, &app.settings.registration).to_string());
    get(async move || {
        ([(CONTENT_TYPE, JSON), (CACHE_CONTROL, HeaderValue::from_static("public, max-age=300"))], document)
    })
}

pub fn jwks(app: &App) -> MethodRouter<App> {
    // A cached set must expire before a key that it lacks begins to sign.
    let max_age = JWKS_MAX_AGE.min(*app.settings.keys.rotation_interval / 2).as_secs();
    let caching = HeaderValue::try_from(format!("public, max-age={max_age}"))
        .unwrap_or(HeaderValue::from_static("no-store"));
    get(async move |State(app): State<App>| {
        let keys = app.keys.last_known().await?;
        Ok::<_, ErrorReply>(([(CONTENT_TYPE, JSON), (CACHE_CONTROL, caching)], keys.jwks().to_owned()))
    })
}
