//! Signing in with a passkey, and the steps `mfa_required` and `mfa_enrollment_required`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::auth::conclude;
use super::caller::Call;
use super::credentials::{Adding, TotpSeed};
use super::extract::{Json, With};
use super::views::SignIn;
use super::{Answer, Routes};
use crate::kernel::{Fault, Secret};
use crate::signin::passkey::{self, Ceremony};
use crate::workflows::factors::enrol::{Enrolled, Enrollee};
use crate::workflows::factors::prove;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(second_factor))
        .routes(routes!(passkey_options))
        .routes(routes!(passkey_sign_in))
        .routes(routes!(enrol_totp))
        .routes(routes!(enrol_totp_confirm))
        .routes(routes!(enrol_passkey))
        .routes(routes!(enrol_passkey_confirm))
}

#[derive(Deserialize, ToSchema)]
struct Challenged {
    challenge: Secret,
}

#[derive(Deserialize, ToSchema)]
struct ChallengedCode {
    challenge: Secret,
    code: Secret,
}

#[derive(Deserialize, ToSchema)]
struct MaybeChallenged {
    /// From `mfa_required`. Left out, the passkey is the whole sign-in.
    challenge: Option<Secret>,
}

#[derive(Serialize, ToSchema)]
struct EnrolledSignIn {
    #[serde(flatten)]
    sign_in: SignIn,
    /// Shown this once.
    recovery_codes: Vec<String>,
}

/// Continue a sign-in after `mfa_required`, with a TOTP or recovery code
#[utoipa::path(post, path = "/auth/mfa", tag = "Sign-in", responses((status = 200, body = SignIn)))]
async fn second_factor(call: Call, Json(body): Json<ChallengedCode>) -> Answer<Json<SignIn>> {
    conclude(&call, prove::by_code(&call.app, &body.challenge, &body.code, &call.door()).await?).await
}

/// Get the options for `navigator.credentials.get`
#[utoipa::path(post, path = "/auth/passkey/options", tag = "Sign-in", responses((status = 200, body = Ceremony)))]
async fn passkey_options(call: Call, Json(body): Json<MaybeChallenged>) -> Answer<Json<Ceremony>> {
    Ok(Json(prove::begin_passkey(&call.app, body.challenge.as_ref(), &call.door()).await?))
}

/// Sign in with a passkey, or continue after `mfa_required` with one or with a security key
#[utoipa::path(post, path = "/auth/passkey", tag = "Sign-in", request_body = inline(With<MaybeChallenged, passkey::Answer>),
    responses((status = 200, body = SignIn)))]
async fn passkey_sign_in(
    call: Call,
    With { own, rest }: With<MaybeChallenged, passkey::Answer>,
) -> Answer<Json<SignIn>> {
    conclude(&call, prove::by_passkey(&call.app, own.challenge.as_ref(), &rest, &call.door()).await?).await
}

/// After `mfa_enrollment_required`: get a TOTP secret
#[utoipa::path(post, path = "/auth/mfa/totp", tag = "Sign-in", responses((status = 200, body = TotpSeed)))]
async fn enrol_totp(call: Call, Json(body): Json<Challenged>) -> Answer<Json<TotpSeed>> {
    TotpSeed::of(&call.app, &Enrollee::at_gate(&call.app, &body.challenge).await?).await
}

/// Confirm that secret with a code, and finish the sign-in
#[utoipa::path(post, path = "/auth/mfa/totp/confirm", tag = "Sign-in", responses((status = 200, body = EnrolledSignIn)))]
async fn enrol_totp_confirm(call: Call, Json(body): Json<ChallengedCode>) -> Answer<Json<EnrolledSignIn>> {
    let enrollee = Enrollee::at_gate(&call.app, &body.challenge).await?;
    finish(&call, enrollee.confirm_totp(&call.app, &body.code, &call.door()).await?).await
}

/// After `mfa_enrollment_required`: get the options for `navigator.credentials.create`
#[utoipa::path(post, path = "/auth/mfa/passkey", tag = "Sign-in", request_body = inline(With<Challenged, Adding>),
    responses((status = 200, body = Ceremony)))]
async fn enrol_passkey(call: Call, With { own, rest }: With<Challenged, Adding>) -> Answer<Json<Ceremony>> {
    Ok(Json(
        Enrollee::at_gate(&call.app, &own.challenge)
            .await?
            .begin_passkey(&call.app, rest.security_key, &call.door())
            .await?,
    ))
}

#[derive(Deserialize, ToSchema)]
struct ChallengedName {
    challenge: Secret,
    #[serde(default)]
    name: String,
}

/// Send the browser's answer, and finish the sign-in
#[utoipa::path(post, path = "/auth/mfa/passkey/confirm", tag = "Sign-in", request_body = inline(With<ChallengedName, passkey::Answer>),
    responses((status = 200, body = EnrolledSignIn)))]
async fn enrol_passkey_confirm(
    call: Call,
    With { own, rest }: With<ChallengedName, passkey::Answer>,
) -> Answer<Json<EnrolledSignIn>> {
    let enrollee = Enrollee::at_gate(&call.app, &own.challenge).await?;
    finish(&call, enrollee.confirm_passkey(&call.app, &own.name, &rest, &call.door()).await?).await
}

async fn finish(call: &Call, Enrolled { recovery_codes, outcome }: Enrolled) -> Answer<Json<EnrolledSignIn>> {
    let Json(sign_in) =
        conclude(call, outcome.ok_or_else(|| Fault::internal("an enrolment at the gate did not pass it"))?)
            .await?;
    Ok(Json(EnrolledSignIn { sign_in, recovery_codes }))
}
