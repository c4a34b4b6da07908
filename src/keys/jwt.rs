//! Signs and verifies JWTs with one parsed snapshot of the keys.

use std::collections::HashMap;

use jsonwebtoken::{DecodingKey, Validation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::lifecycle::{State, StoredKey};
use super::material::PrivateKey;
use crate::kernel::{Algorithm, Fault, Timestamp, base64url};
use crate::store::MasterKey;

/// What a token is for, as its `typ` header says. None is ever accepted as another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Access,
    Id,
    Logout,
}

impl TokenKind {
    fn typ(self) -> &'static str {
        match self {
            Self::Access => "at+jwt",
            Self::Id => "JWT",
            Self::Logout => "logout+jwt",
        }
    }
}

pub struct KeySet {
    signers: Vec<(String, PrivateKey)>,
    verifiers: HashMap<String, Verifier>,
    jwks: String,
    /// When the first retired key drops out of `jwks`.
    pub(super) good_until: Option<Timestamp>,
}

struct Verifier {
    key: DecodingKey,
    validation: Validation,
    published: bool,
}

impl KeySet {
    pub(super) fn parse(keys: &[StoredKey], master: &MasterKey, now: Timestamp) -> Result<Self, Fault> {
        let mut signers = Vec::new();
        let mut verifiers = HashMap::new();
        for key in keys {
            if let (State::Current, Some(sealed)) = (key.state(), &key.private_key) {
                signers.push((
                    key.kid.clone(),
                    PrivateKey::from_pkcs8(key.algorithm, &master.open(&key.kid, sealed)?)?,
                ));
            }
            verifiers.insert(key.kid.clone(), Verifier::new(key, now)?);
        }
        // Some verifiers take the first key whatever its id, so the current ones lead.
        let mut published: Vec<_> = keys.iter().filter(|key| key.is_published(now)).collect();
        published.sort_by_key(|key| key.state() != State::Current);
        let jwks: Vec<_> = published.iter().map(|key| key.public_key.as_str()).collect();
        Ok(Self {
            signers,
            verifiers,
            jwks: format!(r#"{{"keys":[{}]}}"#, jwks.join(",")),
            good_until: published.iter().filter_map(|key| key.published_until).min(),
        })
    }

    /// The published keys, as a JWK Set document.
    pub fn jwks(&self) -> &str {
        &self.jwks
    }

    pub fn sign(
        &self,
        kind: TokenKind,
        algorithm: Algorithm,
        claims: &impl Serialize,
    ) -> Result<String, Fault> {
        let signer = self.signers.iter().find(|(_, key)| key.algorithm() == algorithm);
        let (kid, key) =
            signer.ok_or_else(|| Fault::unavailable(format!("there is no current {algorithm} key")))?;
        let header = json!({"alg": algorithm, "typ": kind.typ(), "kid": kid});
        let message = format!("{}.{}", base64url(header.to_string()), base64url(serde_json::to_vec(claims)?));
        let signature = base64url(key.sign(message.as_bytes())?);
        Ok(format!("{message}.{signature}"))
    }

    /// The claims of a token of this kind that we signed. Judging them is the caller's job.
    pub fn verify<T: DeserializeOwned>(&self, kind: TokenKind, token: &str) -> Option<T> {
        let header = jsonwebtoken::decode_header(token)
            .ok()
            .filter(|header| header.typ.as_deref() == Some(kind.typ()))?;
        // An ID token only comes back as a hint, which may be long expired.
        let verifier = self
            .verifiers
            .get(&header.kid?)
            .filter(|verifier| verifier.published || kind == TokenKind::Id)?;
        jsonwebtoken::decode(token, &verifier.key, &verifier.validation).ok().map(|token| token.claims)
    }
}

impl Verifier {
    fn new(key: &StoredKey, now: Timestamp) -> Result<Self, Fault> {
        let mut validation = Validation::new(match key.algorithm {
            Algorithm::RS256 => jsonwebtoken::Algorithm::RS256,
            Algorithm::ES256 => jsonwebtoken::Algorithm::ES256,
        });
        // The crate would read the system's clock, not ours.
        validation.validate_exp = false;
        validation.validate_aud = false;
        let decoding =
            DecodingKey::from_jwk(&serde_json::from_str(&key.public_key)?).map_err(Fault::internal)?;
        Ok(Self { key: decoding, validation, published: key.is_published(now) })
    }
}
