//! The two cookies: one ties a sign-in in progress to the browser that began it, one names the session.

use axum::http::{
    HeaderMap, HeaderName,
    header::{COOKIE, SET_COOKIE},
};
use cookie::{Cookie, SameSite, time::Duration};
use openidconnect::{CsrfToken, Nonce, PkceCodeVerifier};

use crate::{provider::PendingSignIn, sessions};

const SESSION: &str = "webapp_session";
const SIGN_IN: &str = "webapp_sign_in";
const SIGN_IN_LIFETIME: Duration = Duration::hours(1);

pub type SetCookie = (HeaderName, String);

pub struct Cookies {
    pub secure: bool,
}

impl Cookies {
    pub fn set_sign_in(&self, pending: &PendingSignIn) -> SetCookie {
        let PendingSignIn { state, nonce, pkce_verifier } = pending;
        // All three are base64url, which has no dot.
        let value = format!("{}.{}.{}", state.secret(), nonce.secret(), pkce_verifier.secret());
        self.set(SIGN_IN, &value, SIGN_IN_LIFETIME)
    }

    pub fn clear_sign_in(&self) -> SetCookie {
        self.set(SIGN_IN, "", Duration::ZERO)
    }

    pub fn set_session(&self, id: &str) -> SetCookie {
        self.set(SESSION, id, Duration::ZERO + sessions::LIFETIME)
    }

    pub fn clear_session(&self) -> SetCookie {
        self.set(SESSION, "", Duration::ZERO)
    }

    fn set(&self, name: &str, value: &str, max_age: Duration) -> SetCookie {
        // `Strict` would withhold the cookie when the browser comes back from the provider.
        let cookie = Cookie::build((name, value)).same_site(SameSite::Lax);
        (SET_COOKIE, cookie.path("/").http_only(true).secure(self.secure).max_age(max_age).to_string())
    }
}

pub fn pending_sign_in(headers: &HeaderMap) -> Option<PendingSignIn> {
    let value = get(headers, SIGN_IN)?;
    let mut parts = value.split('.').map(str::to_owned);
    Some(PendingSignIn {
        state: CsrfToken::new(parts.next()?),
        nonce: Nonce::new(parts.next()?),
        pkce_verifier: PkceCodeVerifier::new(parts.next()?),
    })
}

pub fn session_id(headers: &HeaderMap) -> Option<String> {
    get(headers, SESSION)
}

fn get(headers: &HeaderMap, name: &str) -> Option<String> {
    headers
        .get_all(COOKIE)
        .iter()
        .flat_map(|header| Cookie::split_parse(String::from_utf8_lossy(header.as_bytes())).flatten())
        .find(|cookie| cookie.name() == name)
        .map(|cookie| cookie.value().to_owned())
}
