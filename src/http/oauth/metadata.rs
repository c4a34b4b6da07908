//! Discovery and the key set. Both keep answering while the stores are down.

use axum::Json;
use axum::extract::State;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::IntoResponse;

use super::error::ErrorReply;
use crate::app::App;
use crate::keys::lifecycle::JWKS_MAX_AGE;
use crate::oauth::discovery;

pub async fn discovery(State(app): State<App>) -> impl IntoResponse {
    (
        [(CACHE_CONTROL, "public, max-age=300")],
        Json(discovery::document(&app.urls, &app.settings.registration)),
    )
}

pub async fn jwks(State(app): State<App>) -> Result<impl IntoResponse, ErrorReply> {
    // A cached set must expire before a key that it lacks begins to sign.
    let max_age = JWKS_MAX_AGE.min(*app.settings.keys.rotation_interval / 2).as_secs();
    let headers = [
        (CONTENT_TYPE, "application/json".to_owned()),
        (CACHE_CONTROL, format!("public, max-age={max_age}")),
    ];
    Ok((headers, app.keys.last_known().await?.jwks().to_owned()))
}
