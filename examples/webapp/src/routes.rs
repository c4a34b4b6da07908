//! The home page, and the four steps of a session: sign in, come back, refresh, sign out.

use std::sync::Arc;

use axum::{
    Form, Router,
    extract::{Query, State},
    http::{HeaderMap, StatusCode},
    response::{AppendHeaders, IntoResponse, Redirect, Response},
    routing::{get, post},
};
use openidconnect::{AuthorizationCode, url::Url};
use serde::Deserialize;

use crate::{
    cookies::{self, Cookies},
    error::Error,
    greet::Greet,
    pages::{SignedIn, SignedOut, render},
    provider::Provider,
    sessions::{Session, Sessions},
};

pub struct App {
    pub provider: Provider,
    pub greet: Greet,
    pub cookies: Cookies,
    pub sessions: Sessions,
    /// Absolute, so that the cookie is set on the callback's host even for a visitor to `127.0.0.1`.
    pub sign_in_url: Url,
}

#[derive(Deserialize)]
struct Callback {
    state: Option<String>,
    code: Option<AuthorizationCode>,
    error: Option<String>,
    error_description: Option<String>,
}

#[derive(Deserialize)]
struct Action {
    csrf_token: String,
}

impl App {
    async fn session(&self, headers: &HeaderMap) -> Option<Session> {
        self.sessions.get(&cookies::session_id(headers)?).await
    }

    async fn session_behind(&self, action: &Action, headers: &HeaderMap) -> Result<Session, Error> {
        let session = self.session(headers).await;
        session.filter(|session| session.csrf_token == action.csrf_token).ok_or(Error::StaleForm)
    }
}

pub fn router(app: App) -> Router {
    Router::new()
        .route("/", get(home))
        .route("/sign-in", get(sign_in))
        .route("/callback", get(callback))
        .route("/refresh", post(refresh))
        .route("/sign-out", post(sign_out))
        .with_state(Arc::new(app))
}

async fn home(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    let Some(session) = app.session(&headers).await else {
        return render(StatusCode::OK, &SignedOut { sign_in_url: &app.sign_in_url });
    };
    let greeting = app.greet.greeting(&session.tokens.access).await;
    render(StatusCode::OK, &SignedIn { provider: &app.provider, session, greeting })
}

async fn sign_in(State(app): State<Arc<App>>) -> Result<impl IntoResponse, Error> {
    let (url, pending) = app.provider.begin_sign_in().await?;
    Ok(([app.cookies.set_sign_in(&pending)], Redirect::to(url.as_str())))
}

async fn callback(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Query(callback): Query<Callback>,
) -> Result<impl IntoResponse, Error> {
    // RFC 6749 §10.12: otherwise a link could sign its reader in to someone else's account.
    let pending = cookies::pending_sign_in(&headers)
        .filter(|pending| callback.state.as_ref() == Some(pending.state.secret()))
        .ok_or(Error::UnknownSignIn)?;
    if let Some(error) = callback.error {
        return Err(Error::Refused(callback.error_description.unwrap_or(error)));
    }
    let tokens = app.provider.finish_sign_in(pending, callback.code.ok_or(Error::Missing("code"))?).await?;
    let id = app.sessions.start(tokens).await;
    Ok((AppendHeaders([app.cookies.clear_sign_in(), app.cookies.set_session(&id)]), Redirect::to("/")))
}

async fn refresh(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Form(action): Form<Action>,
) -> Result<Redirect, Error> {
    let session = app.session_behind(&action, &headers).await?;
    let refreshed = app.provider.refresh(session.tokens).await;
    // A refusal means that the grant is over. An outage does not, so the session survives one.
    if let Err(Error::Refused(_)) = refreshed {
        app.sessions.end(&session.id).await;
    }
    app.sessions.replace_tokens(&session.id, refreshed?).await;
    Ok(Redirect::to("/"))
}

async fn sign_out(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Form(action): Form<Action>,
) -> Result<impl IntoResponse, Error> {
    let session = app.session_behind(&action, &headers).await?;
    // First, so that the user is signed out here even when the provider is down.
    app.sessions.end(&session.id).await;
    let url = app.provider.sign_out_url(&session.tokens).await?;
    Ok(([app.cookies.clear_session()], Redirect::to(url.as_str())))
}
