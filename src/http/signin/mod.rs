//! The pages on which people sign in.

mod change_password;
mod login;
mod setup;

use axum::Router;
use axum::response::{AppendHeaders, IntoResponse};
use axum::routing::get;

use super::web::{Cookie, Page, Reply};
use crate::app::App;
use crate::urls::path;
use crate::workflows::flow;
use crate::workflows::gate::{Outcome, Step};

pub fn pages() -> Router<App> {
    Router::new()
        .route(path::LOGIN, get(login::show).post(login::submit))
        .route(path::CHANGE_PASSWORD, get(change_password::show).post(change_password::submit))
        .route(path::SETUP, get(setup::show).post(setup::submit))
}

/// Sends the browser on from the gate: to the step that is due, or to what it came for.
async fn onward(page: &Page, outcome: Outcome) -> Reply {
    let app = &page.app;
    match outcome {
        Outcome::Challenged { step, challenge } => {
            let next = match step {
                Step::ChangePassword => path::CHANGE_PASSWORD,
            };
            Ok(([Cookie::Challenge.set(app, &challenge)], page.redirect(next)).into_response())
        }
        Outcome::Admitted { signed_in, cookie } => {
            if let Some(id) = &page.flow_id {
                flow::note_sign_in(app, id, signed_in.session.id).await?;
            }
            let spent_challenge = page.challenge.as_ref().map(|_| Cookie::Challenge.clear(app));
            let cookies = [Cookie::Session.set(app, &cookie)].into_iter().chain(spent_challenge);
            let next = if page.flow_id.is_some() { path::CONTINUE } else { path::ACCOUNT };
            Ok((AppendHeaders(cookies), page.redirect(next)).into_response())
        }
    }
}
