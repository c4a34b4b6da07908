//! The floor: axum with nothing on top but one SHA-256 and one signature, or a body that is ready made.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::digest::{Digest, SHA256, digest};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, RSA_PKCS1_SHA256, RsaKeyPair};
use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::Deserialize;

use crate::Outcome;

const JSON: [(HeaderName, HeaderValue); 1] = [(CONTENT_TYPE, HeaderValue::from_static("application/json"))];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    address: SocketAddr,
    /// Bodies, by path.
    documents: HashMap<String, String>,
    /// Token endpoints, by path.
    tokens: HashMap<String, TokenPlan>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TokenPlan {
    algorithm: Algorithm,
    /// PKCS #8, in base64url.
    key: String,
    authorization: String,
    /// The header and claims of a real token.
    message: String,
    /// A real answer, up to its token's signature and after it.
    around: (String, String),
}

#[derive(Deserialize)]
enum Algorithm {
    ES256,
    RS256,
}

enum Key {
    Ecdsa(EcdsaKeyPair),
    Rsa(RsaKeyPair),
}

impl Key {
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Unspecified> {
        match self {
            Self::Ecdsa(key) => Ok(key.sign(&SystemRandom::new(), message)?.as_ref().to_vec()),
            Self::Rsa(key) => {
                let mut signature = vec![0; key.public_modulus_len()];
                key.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature)?;
                Ok(signature)
            }
        }
    }
}

struct Endpoint {
    key: Key,
    secret: Digest,
    plan: TokenPlan,
}

impl Endpoint {
    fn new(plan: TokenPlan) -> Outcome<Self> {
        let der = BASE64_URL_SAFE_NO_PAD.decode(&plan.key)?;
        let key = match plan.algorithm {
            Algorithm::ES256 => Key::Ecdsa(EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, &der)?),
            Algorithm::RS256 => Key::Rsa(RsaKeyPair::from_pkcs8(&der)?),
        };
        Ok(Self { key, secret: digest(&SHA256, plan.authorization.as_bytes()), plan })
    }
}

pub fn serve(plan: Plan) -> Outcome {
    let mut router = Router::new();
    for (path, body) in plan.documents {
        let body = Bytes::from(body);
        router = router.route(&path, get(async move || (JSON, body)));
    }
    for (path, endpoint) in plan.tokens {
        router = router.route(&path, post(token).with_state(Arc::new(Endpoint::new(endpoint)?)));
    }
    tokio::runtime::Runtime::new()?.block_on(async {
        let listener = tokio::net::TcpListener::bind(plan.address).await?;
        let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        Ok(axum::serve(listener, router.with_state::<()>(()).into_make_service()).await?)
    })
}

async fn token(
    State(endpoint): State<Arc<Endpoint>>,
    headers: HeaderMap,
    _form: Bytes,
) -> Result<impl IntoResponse, StatusCode> {
    let Endpoint { key, secret, plan } = &*endpoint;
    let given = headers.get(AUTHORIZATION).ok_or(StatusCode::UNAUTHORIZED)?;
    verify_slices_are_equal(digest(&SHA256, given.as_bytes()).as_ref(), secret.as_ref())
        .map_err(|_| StatusCode::UNAUTHORIZED)?;
    let signature = key.sign(plan.message.as_bytes()).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
    let (before, after) = &plan.around;
    Ok((JSON, [before.as_str(), &BASE64_URL_SAFE_NO_PAD.encode(signature), after].concat()))
}
