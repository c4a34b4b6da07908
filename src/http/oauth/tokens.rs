//! The endpoints that issue, describe and revoke tokens.

use axum::Json;
use axum::extract::State;
use axum::http::header::PRAGMA;
use axum::response::IntoResponse;

use super::error::ErrorReply;
use super::requests::AccessToken;
use crate::app::App;
use crate::oauth::{self, ClientRequest};

pub async fn token(State(app): State<App>, request: ClientRequest) -> Result<impl IntoResponse, ErrorReply> {
    let answer = oauth::token::exchange(&app, &request).await;
    Ok(([(PRAGMA, "no-cache")], Json(request.noting(&app, "token", answer).await?)))
}

pub async fn userinfo(
    State(app): State<App>,
    AccessToken(token): AccessToken,
) -> Result<impl IntoResponse, ErrorReply> {
    Ok(Json(oauth::userinfo::claims(&app, token.expose()).await?))
}

pub async fn introspect(
    State(app): State<App>,
    request: ClientRequest,
) -> Result<impl IntoResponse, ErrorReply> {
    let answer = oauth::introspect::introspect(&app, &request).await;
    Ok(Json(request.noting(&app, "introspect", answer).await?))
}

pub async fn revoke(State(app): State<App>, request: ClientRequest) -> Result<(), ErrorReply> {
    Ok(request.noting(&app, "revoke", oauth::revoke::revoke(&app, &request).await).await?)
}

pub async fn authorize_device(
    State(app): State<App>,
    request: ClientRequest,
) -> Result<impl IntoResponse, ErrorReply> {
    let answer = oauth::device::authorize(&app, &request).await;
    Ok(Json(request.noting(&app, "device", answer).await?))
}
