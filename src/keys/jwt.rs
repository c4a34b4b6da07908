//! Signs and verifies JWTs with one parsed snapshot of the keys.

use std::collections::HashMap;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::{DecodingKey, Validation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::lifecycle::{State, StoredKey};
use super::material::PrivateKey;
use super::verified::{Mark, Verified};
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
    const ALL: [Self; 3] = [Self::Access, Self::Id, Self::Logout];

    fn typ(self) -> &'static str {
        match self {
            Self::Access => "at+jwt",
            Self::Id => "JWT",
            Self::Logout => "logout+jwt",
        }
    }
}

pub struct KeySet {
    signers: Vec<Signer>,
    verifiers: HashMap<String, Verifier>,
    jwks: String,
    /// Access tokens only.
    verified: Verified,
    /// When the first retired key drops out of `jwks`.
    pub(super) good_until: Option<Timestamp>,
}

struct Signer {
    key: PrivateKey,
    /// For each kind of token, encoded.
    headers: [String; 3],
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
                let header = |kind: TokenKind| {
                    base64url(json!({"alg": key.algorithm, "typ": kind.typ(), "kid": key.kid}).to_string())
                };
                signers.push(Signer {
                    key: PrivateKey::from_pkcs8(key.algorithm, &master.open(&key.kid, sealed)?)?,
                    headers: TokenKind::ALL.map(header),
                });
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
            verified: Verified::default(),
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
        let signer = self.signers.iter().find(|signer| signer.key.algorithm() == algorithm);
        let signer =
            signer.ok_or_else(|| Fault::unavailable(format!("there is no current {algorithm} key")))?;
        let (mut payload, mut token) = (Vec::with_capacity(1024), String::with_capacity(2048));
        serde_json::to_writer(&mut payload, claims)?;
        token.extend([&signer.headers[kind as usize], "."]);
        BASE64_URL_SAFE_NO_PAD.encode_string(payload, &mut token);
        let signature = signer.key.sign(token.as_bytes())?;
        token.push('.');
        BASE64_URL_SAFE_NO_PAD.encode_string(signature, &mut token);
        Ok(token)
    }

    /// The claims of a token of this kind that we signed. Judging them is the caller's job.
    pub fn verify<T: DeserializeOwned>(&self, kind: TokenKind, token: &str) -> Option<T> {
        let mark = (kind == TokenKind::Access).then(|| Mark::of(token));
        if mark.is_some_and(|mark| self.verified.contains(mark)) {
            return serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?)
                .ok();
        }
        let claims = self.check_signature(kind, token)?;
        mark.into_iter().for_each(|mark| self.verified.insert(mark));
        Some(claims)
    }

    fn check_signature<T: DeserializeOwned>(&self, kind: TokenKind, token: &str) -> Option<T> {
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
