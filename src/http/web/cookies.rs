//! Our cookies. Each holds one random value and nothing else.

use std::time::Duration;

use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, HeaderName};
use cookie::SameSite;

use crate::app::App;
use crate::http::headers;
use crate::kernel::{Period, Secret};
use crate::workflows::gate::CHALLENGE_LIFETIME;

#[derive(Clone, Copy, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Cookie {
    /// Tells one browser from another, signed in or not. CSRF tokens derive from it.
    Browser,
    Session,
    /// A sign-in that has another step to go.
    Challenge,
}

impl Cookie {
    /// `__Host-` keeps sibling subdomains from planting a cookie, but is only allowed on the root path.
    fn name(self, app: &App) -> String {
        let prefix = match (app.urls.is_https(), app.urls.prefix()) {
            (false, _) => "",
            (true, "") => "__Host-",
            (true, _) => "__Secure-",
        };
        format!("{prefix}doorward_{self}")
    }

    pub fn read(self, app: &App, headers: &HeaderMap) -> Option<Secret> {
        let value = headers::cookie(headers, &self.name(app));
        value.filter(|value| value.len() == Secret::GENERATED_LENGTH).map(Secret::from)
    }

    pub fn set(self, app: &App, value: &Secret) -> (HeaderName, String) {
        let lifetime = match self {
            Self::Browser => *Period::days(400),
            Self::Session => *app.settings.auth.session.ttl,
            Self::Challenge => CHALLENGE_LIFETIME,
        };
        self.header(app, value.expose(), lifetime)
    }

    pub fn clear(self, app: &App) -> (HeaderName, String) {
        self.header(app, "", Duration::ZERO)
    }

    fn header(self, app: &App, value: &str, lifetime: Duration) -> (HeaderName, String) {
        let cookie = cookie::Cookie::build((self.name(app), value))
            .path(Some(app.urls.prefix()).filter(|prefix| !prefix.is_empty()).unwrap_or("/"))
            .max_age(lifetime.try_into().unwrap_or_default())
            .secure(app.urls.is_https())
            .http_only(true)
            .same_site(SameSite::Lax);
        (SET_COOKIE, cookie.to_string())
    }
}
