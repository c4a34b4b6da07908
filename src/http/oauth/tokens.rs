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
    Ok(([(PRAGMA, "no-cache")], Json(oauth::token::exchange(&app, &request).await?)))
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
    Ok(Json(oauth::introspect::introspect(&app, &request).await?))
}

pub async fn revoke(State(app): State<App>, request: ClientRequest) -> Result<(), ErrorReply> {
    Ok(oauth::revoke::revoke(&app, &request).await?)
}
