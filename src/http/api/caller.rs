//! Who is calling the API.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;

use crate::app::App;
use crate::audit::Origin;
use crate::http::edge;
use crate::http::failure::Failure;
use crate::i18n::Locale;
use crate::workflows::gate::Door;
use crate::workflows::signed_in::{self, SignedIn};

/// Anyone.
pub struct Call {
    pub app: App,
    pub origin: Origin,
    locale: Locale,
}

impl Call {
    pub fn door(&self) -> Door<'_> {
        Door { origin: &self.origin, locale: self.locale, browser: None, session: None, flow: None }
    }

    pub fn say(&self, message: &'static str) -> String {
        self.locale.word(&message.into())
    }
}

impl FromRequestParts<App> for Call {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Infallible> {
        let origin = parts.extensions.get().cloned().unwrap_or_default();
        Ok(Self { app: app.clone(), origin, locale: edge::accepted_locale(&parts.headers) })
    }
}

/// A user, with a token from this API's own sign-in.
pub struct Me(pub Call, pub SignedIn);

impl FromRequestParts<App> for Me {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Failure> {
        let Ok(mut call) = Call::from_request_parts(parts, app).await;
        let token = edge::bearer_token(&parts.headers).ok_or_else(unauthorized)?;
        let who = signed_in::by_api_token(app, &token, &call.origin).await?;
        call.origin = call.origin.as_user(who.user.id);
        Ok(Self(call, who))
    }
}

fn unauthorized() -> Failure {
    Failure::new(StatusCode::UNAUTHORIZED, "auth_unauthorized", "error-no-token")
}
