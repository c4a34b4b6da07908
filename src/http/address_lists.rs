//! Turns away addresses that the settings do not let in, for the whole server or for its administration.

use std::net::IpAddr;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde_json::json;

use super::edge::Cause;
use crate::app::App;
use crate::urls::path;

const ADMINISTRATION: [&str; 5] = [path::ADMIN, path::SETUP, path::RECOVER, "/api/v1/admin", "/api/v1/rbac"];

/// `path` is as it was sent, which is also how the router matches it.
pub fn refusal(app: &App, ip: IpAddr, path: &str) -> Option<Response> {
    let (server, own) = (&app.settings.server, path.strip_prefix(app.urls.prefix()).unwrap_or(path));
    // An orchestrator's probes come from wherever it runs.
    let setting = if ["/health", "/ready"].contains(&own) {
        return None;
    } else if !server.addresses.admit(ip) {
        "server.addresses"
    } else if ADMINISTRATION.iter().any(|start| own.starts_with(start)) && !server.admin_addresses.admit(ip) {
        "server.admin_addresses"
    } else {
        return None;
    };
    let body =
        json!({"error": "address_denied", "message": format!("This cannot be used from the address {ip}.")});
    Some(
        (
            StatusCode::FORBIDDEN,
            Extension(Cause(format!("{setting} does not let this address in"))),
            Json(body),
        )
            .into_response(),
    )
}
