//! The JSON API under `/api/v1`. Routes are added only through the OpenAPI router, so the document lists them all.

mod admin;
mod auth;
mod caller;
mod credentials;
mod docs;
mod document;
mod error;
mod extract;
mod factors;
mod mail;
mod me;
mod views;

use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::HeaderValue;
use axum::http::header::{RETRY_AFTER, WWW_AUTHENTICATE};
use axum::middleware::from_fn;
use axum::routing::get;
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

pub use self::docs::pages;
use super::failure::Failure;
use crate::app::App;
use crate::urls::path;

type Routes = OpenApiRouter<App>;

/// What a handler returns. [`error::render`] turns the failure into JSON.
type Answer<T> = Result<T, Failure>;

fn routes() -> Routes {
    auth::routes()
        .merge(mail::routes())
        .merge(factors::routes())
        .merge(me::routes())
        .merge(credentials::routes())
        .merge(admin::routes())
}

pub fn endpoints(app: &App) -> Router<App> {
    let api = Router::from(routes())
        .fallback(async || Failure::not_found())
        .method_not_allowed_fallback(async || Failure::method_not_allowed())
        .layer(from_fn(error::render))
        .layer(cors(&app.settings.server.cors_origins));
    let openapi = async |State(app): State<App>| axum::Json(document::build(&app.urls));
    Router::new().nest(path::API, api).route(path::OPENAPI, get(openapi))
}

/// Serves and documents one route under a second path too.
fn with_alias(route: impl Fn() -> UtoipaMethodRouter<App>, alias: &str) -> Routes {
    let (schemas, mut paths, handlers) = route();
    paths.paths = paths.paths.into_values().map(|item| (alias.to_owned(), item)).collect();
    Routes::new().routes(route()).routes((schemas, paths, handlers))
}

/// The API reads no cookie, so there are no credentials to allow.
fn cors(origins: &[String]) -> CorsLayer {
    CorsLayer::new()
        .allow_origin(AllowOrigin::list(
            origins.iter().filter_map(|origin| HeaderValue::from_str(origin).ok()),
        ))
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([RETRY_AFTER, WWW_AUTHENTICATE, super::edge::REQUEST_ID])
        .max_age(Duration::from_secs(7200))
}
