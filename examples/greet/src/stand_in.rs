//! A stand-in issuer on loopback for the tests. It builds its tokens by hand, so that it can also
//! build those that no real issuer would.

use std::sync::{Arc, Mutex, MutexGuard};

use aws_lc_rs::{
    rand::SystemRandom,
    rsa::KeySize,
    signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256, RsaKeyPair},
};
use axum::{Json, Router, extract, http::StatusCode, routing::get};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD as BASE64};
use jsonwebtoken::get_current_timestamp;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::verifier::Verifier;

pub const AUDIENCE: &str = "greet";

/// Serves a router on a free loopback port until the test ends, and returns its URL.
pub async fn serve(router: impl FnOnce(&str) -> Router) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router(&url)).into_future());
    url
}

pub struct Issuer {
    url: String,
    key: Key,
    state: Shared,
}

type Shared = Arc<Mutex<State>>;

#[derive(Default)]
pub struct State {
    pub published: Vec<Value>,
    pub down: bool,
    pub jwks_requests: usize,
}

impl Issuer {
    pub async fn start() -> Self {
        let key = Key::es256("first");
        let state = Arc::new(Mutex::new(State { published: vec![key.jwk()], ..State::default() }));
        let url = serve(|url| {
            let discovery = Json(json!({ "issuer": url, "jwks_uri": format!("{url}/jwks") }));
            Router::new()
                .route("/.well-known/openid-configuration", get(discovery))
                .route("/jwks", get(jwks))
                .with_state(state.clone())
        })
        .await;
        Self { url, key, state }
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn verifier(&self) -> Verifier {
        Verifier::new(self.url.clone(), AUDIENCE.to_owned()).unwrap()
    }

    /// A good access token for alice, for the test to spoil.
    pub fn token(&self) -> Token<'_> {
        let claims = json!({
            "iss": self.url,
            "aud": AUDIENCE,
            "sub": "user-1",
            "preferred_username": "alice",
            "exp": get_current_timestamp() + 900,
        });
        Token { key: &self.key, header: json!({ "typ": "at+jwt" }), claims }.key(&self.key)
    }
}

async fn jwks(extract::State(state): extract::State<Shared>) -> Result<Json<Value>, StatusCode> {
    let mut state = state.lock().unwrap();
    state.jwks_requests += 1;
    if state.down { Err(StatusCode::BAD_GATEWAY) } else { Ok(Json(json!({ "keys": state.published }))) }
}

pub struct Token<'a> {
    key: &'a Key,
    header: Value,
    claims: Value,
}

impl<'a> Token<'a> {
    pub fn key(self, key: &'a Key) -> Self {
        Self { key, ..self }.header("kid", key.id).header("alg", key.jwk()["alg"].clone())
    }

    pub fn header(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.header[name] = value.into();
        self
    }

    pub fn claim(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.claims[name] = value.into();
        self
    }

    pub fn without(mut self, claim: &str) -> Self {
        self.claims.as_object_mut().unwrap().remove(claim);
        self
    }

    pub fn sign(&self) -> String {
        self.sign_with(|message| self.key.sign(message))
    }

    pub fn sign_with(&self, sign: impl FnOnce(&[u8]) -> Vec<u8>) -> String {
        let message = [&self.header, &self.claims].map(|part| BASE64.encode(part.to_string())).join(".");
        format!("{message}.{}", BASE64.encode(sign(message.as_bytes())))
    }
}

pub struct Key {
    id: &'static str,
    pair: Pair,
}

enum Pair {
    Rsa(RsaKeyPair),
    P256(EcdsaKeyPair),
}

impl Key {
    pub fn rs256(id: &'static str) -> Self {
        Self { id, pair: Pair::Rsa(RsaKeyPair::generate(KeySize::Rsa2048).unwrap()) }
    }

    pub fn es256(id: &'static str) -> Self {
        Self { id, pair: Pair::P256(EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap()) }
    }

    pub fn jwk(&self) -> Value {
        match &self.pair {
            Pair::Rsa(pair) => json!({
                "kid": self.id, "alg": "RS256", "kty": "RSA",
                "n": BASE64.encode(pair.public_key().modulus().big_endian_without_leading_zero()),
                "e": BASE64.encode(pair.public_key().exponent().big_endian_without_leading_zero()),
            }),
            Pair::P256(pair) => {
                // SEC 1 §2.3.3: a tag byte, then the two coordinates.
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                json!({
                    "kid": self.id, "alg": "ES256", "kty": "EC", "crv": "P-256",
                    "x": BASE64.encode(x), "y": BASE64.encode(y),
                })
            }
        }
    }

    fn sign(&self, message: &[u8]) -> Vec<u8> {
        let random = SystemRandom::new();
        match &self.pair {
            Pair::Rsa(pair) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &random, message, &mut signature).unwrap();
                signature
            }
            Pair::P256(pair) => pair.sign(&random, message).unwrap().as_ref().to_vec(),
        }
    }
}
