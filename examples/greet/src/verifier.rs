//! Verifies JWT access tokens (RFC 9068) against the keys that their issuer publishes.
//!
//! This file depends on nothing else in the example and on no web framework, so it can be copied.

use std::{collections::HashMap, time::Duration};

use jsonwebtoken::{Algorithm, DecodingKey, Validation, errors::ErrorKind, jwk::JwkSet};
use serde::{Deserialize, de::DeserializeOwned};
use tokio::{
    sync::{Mutex, RwLock},
    time::{Instant, sleep_until},
};

/// Allows for the difference between the issuer's clock and ours.
const LEEWAY: Duration = Duration::from_secs(60);
/// The longest that a key keeps working after the issuer has withdrawn it.
const KEYS_MAX_AGE: Duration = Duration::from_secs(5 * 60);
/// Anyone can make up a key id, so the fetches that unknown ones cause are spaced out.
const FETCH_INTERVAL: Duration = Duration::from_secs(1);
const HTTP_TIMEOUT: Duration = Duration::from_secs(5);

/// The claims that this service reads. Add `scope`, `roles` or `permissions` as yours needs them.
#[derive(Debug, Deserialize)]
pub struct Claims {
    pub sub: String,
    /// Present in a user's token that has the `profile` scope.
    pub preferred_username: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    /// The caller's fault: answer 401.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The token may well be good: answer 503, so that the caller keeps it and tries again.
    #[error("cannot get the issuer's keys: {0}")]
    Unavailable(String),
}

/// Why a token was refused. No message repeats the token, so each is safe to show to the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("the token is malformed")]
    Malformed,
    #[error("the token is not an access token")]
    Type,
    #[error("the token is not signed with RS256 or ES256")]
    Algorithm,
    #[error("the token names no key that the issuer publishes")]
    UnknownKey,
    #[error("the token's signature is wrong")]
    Signature,
    #[error("the token is from another issuer")]
    Issuer,
    #[error("the token is for another audience")]
    Audience,
    #[error("the token has expired")]
    Expired,
    #[error("the token is not valid yet")]
    Premature,
}

impl From<jsonwebtoken::errors::Error> for Invalid {
    fn from(error: jsonwebtoken::errors::Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidSignature | ErrorKind::InvalidKeyFormat => Self::Signature,
            ErrorKind::InvalidIssuer => Self::Issuer,
            ErrorKind::InvalidAudience => Self::Audience,
            ErrorKind::ExpiredSignature => Self::Expired,
            ErrorKind::ImmatureSignature => Self::Premature,
            _ => Self::Malformed,
        }
    }
}

/// Checks tokens for one issuer and one audience. Make one and share it: it holds the key cache.
pub struct Verifier {
    issuer: String,
    audience: String,
    http: reqwest::Client,
    keys: RwLock<KeySet>,
    /// Held across a fetch. It is apart from `keys`, so that tokens with a known key never wait.
    fetches: Mutex<Fetches>,
}

struct KeySet {
    by_id: HashMap<String, DecodingKey>,
    expires_at: Instant,
}

struct Fetches {
    next_allowed_at: Instant,
    last: Option<Fetch>,
}

struct Fetch {
    began_at: Instant,
    outcome: Result<(), VerifyError>,
}

#[derive(Deserialize)]
struct Discovery {
    issuer: String,
    jwks_uri: String,
}

impl Verifier {
    /// Contacts nobody, so that the service starts even while the issuer is down.
    pub fn new(issuer: String, audience: String) -> reqwest::Result<Self> {
        let http = reqwest::Client::builder()
            .timeout(HTTP_TIMEOUT)
            .redirect(reqwest::redirect::Policy::none())
            .build()?;
        let now = Instant::now();
        Ok(Self {
            issuer,
            audience,
            http,
            keys: RwLock::new(KeySet { by_id: HashMap::new(), expires_at: now }),
            fetches: Mutex::new(Fetches { next_allowed_at: now, last: None }),
        })
    }

    /// Checks the token's type, signature, issuer, audience and lifetime (RFC 9068 §4).
    pub async fn verify(&self, token: &str) -> Result<Claims, VerifyError> {
        let header = jsonwebtoken::decode_header(token).map_err(Invalid::from)?;
        // An ID token has the same signer and can have the same audience: only `typ` tells them apart.
        if !matches!(header.typ.as_deref(), Some("at+jwt" | "application/at+jwt")) {
            return Err(Invalid::Type.into());
        }
        if !matches!(header.alg, Algorithm::RS256 | Algorithm::ES256) {
            return Err(Invalid::Algorithm.into());
        }
        let key = self.key(&header.kid.ok_or(Invalid::UnknownKey)?).await?;

        let mut validation = Validation::new(header.alg);
        validation.set_issuer(&[&self.issuer]);
        validation.set_audience(&[&self.audience]);
        // Without this, a token that has no `iss` or no `aud` would pass.
        validation.set_required_spec_claims(&["iss", "aud", "exp"]);
        validation.validate_nbf = true;
        validation.leeway = LEEWAY.as_secs();
        Ok(jsonwebtoken::decode(token, &key, &validation).map_err(Invalid::from)?.claims)
    }

    /// Calls a key unknown only after a fetch that began later than the question, so a token signed
    /// just after a rotation may be delayed but is never refused. All who wait share one fetch.
    async fn key(&self, id: &str) -> Result<DecodingKey, VerifyError> {
        let asked_at = Instant::now();
        if let Some(key) = self.cached_key(id).await {
            return Ok(key);
        }
        let mut fetches = self.fetches.lock().await;
        if let Some(key) = self.cached_key(id).await {
            return Ok(key);
        }
        match &fetches.last {
            Some(last) if last.began_at > asked_at => last.outcome.clone()?,
            _ => self.fetch_when_allowed(&mut fetches).await?,
        }
        Ok(self.cached_key(id).await.ok_or(Invalid::UnknownKey)?)
    }

    async fn cached_key(&self, id: &str) -> Option<DecodingKey> {
        let keys = self.keys.read().await;
        keys.by_id.get(id).filter(|_| Instant::now() < keys.expires_at).cloned()
    }

    async fn fetch_when_allowed(&self, fetches: &mut Fetches) -> Result<(), VerifyError> {
        sleep_until(fetches.next_allowed_at).await;
        let began_at = Instant::now();
        // Set first, so that the limit also holds when the caller hangs up and this future is dropped.
        fetches.next_allowed_at = began_at + FETCH_INTERVAL;
        let outcome = self.fetch_keys().await;
        fetches.last = Some(Fetch { began_at, outcome: outcome.clone() });
        outcome
    }

    async fn fetch_keys(&self) -> Result<(), VerifyError> {
        let url = format!("{}/.well-known/openid-configuration", self.issuer.trim_end_matches('/'));
        let discovery: Discovery = self.get(&url).await?;
        // OpenID Connect Discovery §4.3
        if discovery.issuer != self.issuer {
            return Err(VerifyError::Unavailable(format!("{url} is for the issuer {:?}", discovery.issuer)));
        }
        let published: JwkSet = self.get(&discovery.jwks_uri).await?;
        // RFC 7517 §5: a key that we cannot read does not spoil the others.
        let by_id = published
            .keys
            .iter()
            .filter_map(|jwk| Some((jwk.common.key_id.clone()?, DecodingKey::from_jwk(jwk).ok()?)))
            .collect();
        *self.keys.write().await = KeySet { by_id, expires_at: Instant::now() + KEYS_MAX_AGE };
        Ok(())
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> Result<T, VerifyError> {
        let document = async { self.http.get(url).send().await?.error_for_status()?.json().await };
        document.await.map_err(|error| VerifyError::Unavailable(error.to_string()))
    }
}

#[cfg(test)]
mod tests;
