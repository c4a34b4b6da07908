//! `/health` says that the process runs, `/ready` that its stores answer and it has their master key, and `/metrics` how it is doing.

use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};

use crate::app::App;
use crate::kernel::Fault;
use crate::workflows::gauges;

pub fn routes() -> Router<App> {
    Router::new().route("/health", get(async || Json(json!({"status": "ok"})))).route("/ready", get(ready))
}

pub fn metrics() -> Router<App> {
    let scrape = async |State(app): State<App>| match gauges::metrics(&app).await {
        Ok(text) => (StatusCode::OK, text),
        Err(fault) => (StatusCode::INTERNAL_SERVER_ERROR, fault.to_string()),
    };
    Router::new().route("/metrics", get(scrape))
}

async fn ready(State(app): State<App>) -> (StatusCode, Json<Value>) {
    // A lookup alone would go on working over an old connection while no new one can be made.
    let database = async { tokio::try_join!(app.db.ping(), app.master.follow(&app.db)).map(drop) };
    let (database, sessions) = tokio::join!(answers(database), answers(app.kv.ping()));
    let word = |fine| if fine { "ok" } else { "unavailable" };
    let status = if database && sessions { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (
        status,
        Json(
            json!({"status": word(database && sessions), "database": word(database), "sessions": word(sessions)}),
        ),
    )
}

async fn answers(ping: impl Future<Output = Result<(), Fault>>) -> bool {
    matches!(tokio::time::timeout(Duration::from_secs(2), ping).await, Ok(Ok(())))
}
