//! `/health` says that the process runs, and `/ready` that its stores answer.

use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};

use crate::app::App;
use crate::kernel::Fault;

pub fn routes() -> Router<App> {
    Router::new().route("/health", get(async || Json(json!({"status": "ok"})))).route("/ready", get(ready))
}

async fn ready(State(app): State<App>) -> (StatusCode, Json<Value>) {
    let (database, sessions) = tokio::join!(answers(app.db.ping()), answers(app.kv.ping()));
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
