//! The verifier against a stand-in issuer: which tokens pass, and when keys are fetched.

use std::sync::Arc;

use aws_lc_rs::hmac;
use jsonwebtoken::get_current_timestamp as now;
use serde_json::{Value, json};
use tokio::{net::TcpListener, task::JoinSet, time::Instant};

use super::{FETCH_INTERVAL, Invalid, Verifier, VerifyError};
use crate::stand_in::{AUDIENCE, Issuer, Key};

async fn assert_accepts(verifier: &Verifier, token: &str) {
    assert_eq!(verifier.verify(token).await.unwrap().sub, "user-1");
}

async fn assert_refuses(verifier: &Verifier, token: &str, reason: Invalid) {
    assert_eq!(verifier.verify(token).await.unwrap_err(), VerifyError::Invalid(reason));
}

async fn assert_unavailable(verifier: &Verifier, token: &str) {
    let error = verifier.verify(token).await.unwrap_err();
    assert!(matches!(error, VerifyError::Unavailable(_)), "{error:?}");
}

async fn outlive_the_cache(verifier: &Verifier) {
    verifier.keys.write().await.expires_at = Instant::now();
}

#[tokio::test]
async fn both_algorithms_are_accepted_after_one_fetch() {
    let issuer = Issuer::start().await;
    let rsa = Key::rs256("rsa");
    issuer.state().published.extend([json!({ "kid": "odd", "kty": "unheard-of" }), rsa.jwk()]);
    let verifier = issuer.verifier();
    assert_accepts(&verifier, &issuer.token().sign()).await;
    assert_accepts(&verifier, &issuer.token().key(&rsa).sign()).await;
    assert_eq!(issuer.state().jwks_requests, 1);
}

#[tokio::test]
async fn another_key_under_a_published_id_is_refused() {
    let issuer = Issuer::start().await;
    for key in [Key::es256("first"), Key::rs256("first")] {
        assert_refuses(&issuer.verifier(), &issuer.token().key(&key).sign(), Invalid::Signature).await;
    }
}

#[tokio::test]
async fn an_unsigned_token_is_refused() {
    let issuer = Issuer::start().await;
    let token = issuer.token().header("alg", "none").sign_with(|_| Vec::new());
    assert_refuses(&issuer.verifier(), &token, Invalid::Malformed).await;
}

#[tokio::test]
async fn hs256_is_refused_even_with_a_published_key() {
    let issuer = Issuer::start().await;
    issuer.state().published = vec![json!({ "kid": "first", "kty": "oct", "k": "c2VjcmV0" })];
    let key = hmac::Key::new(hmac::HMAC_SHA256, b"secret");
    let token =
        issuer.token().header("alg", "HS256").sign_with(|text| hmac::sign(&key, text).as_ref().into());
    assert_refuses(&issuer.verifier(), &token, Invalid::Algorithm).await;
}

#[tokio::test]
async fn only_an_access_token_is_accepted() {
    let issuer = Issuer::start().await;
    let verifier = issuer.verifier();
    assert_accepts(&verifier, &issuer.token().header("typ", "application/at+jwt").sign()).await;
    assert_refuses(&verifier, &issuer.token().header("typ", "JWT").sign(), Invalid::Type).await;
    assert_refuses(&verifier, &issuer.token().header("typ", Value::Null).sign(), Invalid::Type).await;
}

#[tokio::test]
async fn the_issuer_and_the_audience_must_be_ours() {
    let issuer = Issuer::start().await;
    let verifier = issuer.verifier();
    assert_accepts(&verifier, &issuer.token().claim("aud", ["other", AUDIENCE]).sign()).await;
    assert_refuses(&verifier, &issuer.token().claim("aud", "other").sign(), Invalid::Audience).await;
    assert_refuses(&verifier, &issuer.token().claim("iss", "other").sign(), Invalid::Issuer).await;
}

#[tokio::test]
async fn a_missing_claim_does_not_skip_its_check() {
    let issuer = Issuer::start().await;
    let verifier = issuer.verifier();
    for claim in ["iss", "aud", "exp", "sub"] {
        assert_refuses(&verifier, &issuer.token().without(claim).sign(), Invalid::Malformed).await;
    }
}

#[tokio::test]
async fn a_token_works_for_its_lifetime_give_or_take_the_leeway() {
    let issuer = Issuer::start().await;
    let verifier = issuer.verifier();
    assert_accepts(&verifier, &issuer.token().claim("exp", now() - 30).sign()).await;
    assert_accepts(&verifier, &issuer.token().claim("nbf", now() + 30).sign()).await;
    assert_refuses(&verifier, &issuer.token().claim("exp", now() - 90).sign(), Invalid::Expired).await;
    assert_refuses(&verifier, &issuer.token().claim("nbf", now() + 90).sign(), Invalid::Premature).await;
}

#[tokio::test]
async fn a_key_published_just_after_a_fetch_is_accepted() {
    let issuer = Issuer::start().await;
    let verifier = issuer.verifier();
    assert_accepts(&verifier, &issuer.token().sign()).await;
    let second = Key::es256("second");
    issuer.state().published.push(second.jwk());
    assert_accepts(&verifier, &issuer.token().key(&second).sign()).await;
}

#[tokio::test]
async fn a_withdrawn_key_stops_working_when_the_cache_expires() {
    let issuer = Issuer::start().await;
    let (verifier, token) = (issuer.verifier(), issuer.token().sign());
    assert_accepts(&verifier, &token).await;
    issuer.state().published.clear();
    outlive_the_cache(&verifier).await;
    assert_refuses(&verifier, &token, Invalid::UnknownKey).await;
}

#[tokio::test]
async fn many_unknown_key_ids_share_one_delayed_fetch() {
    let issuer = Issuer::start().await;
    let verifier = Arc::new(issuer.verifier());
    let began_at = Instant::now();
    assert_accepts(&verifier, &issuer.token().sign()).await;

    let mut callers = JoinSet::new();
    for n in 0..50 {
        let (verifier, token) = (verifier.clone(), issuer.token().header("kid", n.to_string()).sign());
        callers.spawn(async move { assert_refuses(&verifier, &token, Invalid::UnknownKey).await });
    }
    callers.join_all().await;
    assert_eq!(issuer.state().jwks_requests, 2);
    assert!(began_at.elapsed() >= FETCH_INTERVAL);
}

#[tokio::test]
async fn an_outage_is_felt_only_from_the_end_of_the_cache_until_the_issuer_is_back() {
    let issuer = Issuer::start().await;
    let (verifier, token) = (issuer.verifier(), issuer.token().sign());
    assert_accepts(&verifier, &token).await;

    issuer.state().down = true;
    assert_unavailable(&verifier, &issuer.token().header("kid", "second").sign()).await;
    assert_accepts(&verifier, &token).await;
    outlive_the_cache(&verifier).await;
    assert_unavailable(&verifier, &token).await;

    issuer.state().down = false;
    assert_accepts(&verifier, &token).await;
}

#[tokio::test]
async fn an_issuer_that_never_answers_times_out() {
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let verifier =
        Verifier::new(format!("http://{}", silent.local_addr().unwrap()), AUDIENCE.into()).unwrap();
    assert_unavailable(&verifier, &Issuer::start().await.token().sign()).await;
}

#[tokio::test]
async fn discovery_that_names_another_issuer_is_not_followed() {
    let issuer = Issuer::start().await;
    let verifier = Verifier::new(format!("{}/", issuer.url()), AUDIENCE.into()).unwrap();
    assert_unavailable(&verifier, &issuer.token().sign()).await;
    assert_eq!(issuer.state().jwks_requests, 0);
}
