//! An upstream login that a first-party application began, and that ends in a sign-in for the JSON API.

use serde::{Deserialize, Serialize};

use crate::app::App;
use crate::i18n::FieldErrors;
use crate::kernel::lenient::Problem;
use crate::kernel::{Digest, Fault, Period, RedirectUri, Secret, SessionId};
use crate::sessions;
use crate::signin::{Proof, SignInError};
use crate::workflows::Error;
use crate::workflows::gate::{self, Door, Outcome};
use crate::workflows::signed_in::SignedIn;

const CODE_LIFETIME: Period = Period::minutes(1);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ApiReturn {
    redirect_uri: RedirectUri,
    code_challenge: Digest,
    state: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Code {
    proof: Proof,
    session: SessionId,
    challenge: Digest,
}

fn key(code: &Secret) -> String {
    format!("api-code:{}", code.digest().as_str())
}

impl ApiReturn {
    pub fn new(
        app: &App,
        redirect_uri: &str,
        code_challenge: &str,
        state: Option<String>,
    ) -> Result<Self, FieldErrors> {
        let fault = |field, why| FieldErrors::from(vec![Problem::new(field, why)]);
        let listed =
            |uri: &RedirectUri| app.settings.auth.api.redirect_uris.iter().any(|ours| ours.admits(uri));
        let redirect_uri = redirect_uri
            .parse()
            .ok()
            .filter(listed)
            .ok_or_else(|| fault("redirect_uri", "is not in auth.api.redirect_uris"))?;
        if code_challenge.len() != 43 {
            return Err(fault("code_challenge", "must be the SHA-256 of the verifier in base64url"));
        }
        if state.as_ref().is_some_and(|state| state.len() > 4096) {
            return Err(fault("state", "must have at most 4096 bytes"));
        }
        Ok(Self { redirect_uri, code_challenge: Digest::stored(code_challenge), state })
    }

    /// The way back to the application, for someone who has just passed the gate.
    pub async fn conclude(&self, app: &App, who: &SignedIn) -> Result<String, Fault> {
        let (code, proof) = (Secret::generate(), Proof::new(&who.user, who.session.methods.clone()));
        app.kv
            .put(
                &key(&code),
                &Code { proof, session: who.session.id, challenge: self.code_challenge.clone() },
                *CODE_LIFETIME,
            )
            .await?;
        Ok(self.redirect_uri.with_query(
            [("code", code.expose())].into_iter().chain(self.state.as_deref().map(|state| ("state", state))),
        ))
    }
}

pub async fn exchange(
    app: &App,
    code: &Secret,
    verifier: &Secret,
    door: &Door<'_>,
) -> Result<Outcome, Error> {
    let code = app
        .kv
        .take::<Code>(&key(code))
        .await?
        .filter(|code| code.challenge == verifier.digest())
        .ok_or(SignInError::Stale)?;
    sessions::find(&app.db, code.session).await?.ok_or(SignInError::Stale)?;
    gate::admit(app, code.proof, door).await
}
