//! Rates a password as it is typed, by the same rules that will judge it.

use axum::Json;
use axum::response::IntoResponse;
use serde::Deserialize;
use serde_json::json;

use crate::accounts::NewPassword;
use crate::http::web::{Page, Posted, Reply};
use crate::kernel::Secret;
use crate::throttle::Limit;

#[derive(Deserialize)]
pub struct Typed {
    #[serde(default)]
    password: Secret,
}

pub async fn rate(page: Page, Posted(typed, _): Posted<Typed>) -> Reply {
    page.app.throttle.spend(&[Limit::Ratings(page.origin.ip)]).await?;
    let (score, message) = match NewPassword::check(&typed.password, &page.app.settings.auth.password) {
        Err(why) => (1, why),
        Ok(password) if password.is_strong() => (3, "password-strong".into()),
        Ok(_) => (2, "password-fair".into()),
    };
    Ok(Json(json!({"score": score, "message": page.locale.word(&message)})).into_response())
}
