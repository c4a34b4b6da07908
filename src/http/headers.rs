//! Reads the request headers that several surfaces care about.

use axum::http::HeaderMap;
use axum::http::header::{ACCEPT_LANGUAGE, AUTHORIZATION, COOKIE};

use crate::i18n::Locale;
use crate::kernel::Secret;

pub fn accepted_locale(headers: &HeaderMap) -> Locale {
    headers.get(ACCEPT_LANGUAGE).and_then(|value| Locale::accepted(value.to_str().ok()?)).unwrap_or_default()
}

/// Works on bytes, so that another site's malformed cookie cannot hide ours.
pub fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let mut pairs =
        headers.get_all(COOKIE).into_iter().flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    str::from_utf8(
        pairs.find_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="))?,
    )
    .ok()
}

pub fn bearer_token(headers: &HeaderMap) -> Option<Secret> {
    token_under("bearer", headers)
}

pub fn token_under(wanted: &str, headers: &HeaderMap) -> Option<Secret> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case(wanted).then(|| token.trim().into())
}
