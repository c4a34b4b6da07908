//! The one gate that every way in passes. Nothing else starts a session.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::signed_in::SignedIn;
use super::{Error, logout};
use crate::accounts::{User, users};
use crate::app::App;
use crate::audit::{Action, Event, Origin};
use crate::kernel::{Fault, Secret, SessionId};
use crate::sessions::{self, Session, cookies};
use crate::signin::{self, Proof, SignInError};
use crate::store::{Conn, Tx};

pub const CHALLENGE_LIFETIME: Duration = Duration::from_secs(600);

/// Where someone is signing in.
pub struct Door<'a> {
    pub origin: &'a Origin,
    /// The session that this browser has so far.
    pub session: Option<&'a Session>,
}

pub enum Outcome {
    Admitted {
        signed_in: Box<SignedIn>,
        cookie: Secret,
    },
    /// The challenge is good for that step and nothing else.
    Challenged {
        step: Step,
        challenge: Secret,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    ChangePassword,
}

#[derive(Serialize, Deserialize)]
struct Challenge {
    step: Step,
    proof: Proof,
}

pub async fn admit(app: &App, proof: Proof, door: &Door<'_>) -> Result<Outcome, Error> {
    let tx = app.db.begin().await?;
    let mut user = lock_proven(&tx, &proof).await?;
    if !user.is_active() {
        drop(tx);
        signin::record_failure(app, Some(user.id), None, "account_disabled", door.origin).await?;
        return Err(SignInError::Disabled.into());
    }
    if let Some(step) = step_due(&user) {
        drop(tx);
        let challenge = Secret::generate();
        app.kv.put(&challenge_key(&challenge), &Challenge { step, proof }, CHALLENGE_LIFETIME).await?;
        return Ok(Outcome::Challenged { step, challenge });
    }

    let cookie = Secret::generate();
    let session = open_session(app, &tx, &proof, &cookie, door).await?;
    user.last_login_at = Some(tx.now());
    users::save(&tx, &user).await?;
    let details = json!({"methods": session.methods, "session_id": session.id});
    Event::new(Action::Login, user.id).metadata(details).record(&tx, &door.origin.as_user(user.id)).await?;
    tx.commit().await?;
    cookies::remember(&app.kv, &app.db, &session).await?;
    Ok(Outcome::Admitted { signed_in: Box::new(SignedIn { user, session }), cookie })
}

fn step_due(user: &User) -> Option<Step> {
    user.must_change_password.then_some(Step::ChangePassword)
}

/// The cookie is always new. Signing in again as the same user keeps the session's public id, so that
/// one logout still reaches the applications from before.
async fn open_session(
    app: &App,
    tx: &Tx,
    proof: &Proof,
    cookie: &Secret,
    door: &Door<'_>,
) -> Result<Session, Fault> {
    let now = tx.now();
    let fresh = Session {
        id: SessionId::generate(),
        user_id: proof.user_id,
        cookie: Some(cookie.digest()),
        methods: proof.methods.clone(),
        ip: door.origin.ip,
        user_agent: door.origin.user_agent.clone(),
        created_at: now,
        authenticated_at: now,
        expires_at: now + app.settings.auth.session.ttl,
    };
    if let Some(earlier) = door.session {
        if earlier.user_id != proof.user_id {
            logout::end_session(tx, earlier.id, earlier.user_id, door.origin).await?;
        } else if sessions::lock(tx, earlier.id).await?.is_some() {
            let renewed = Session { id: earlier.id, created_at: earlier.created_at, ..fresh };
            return sessions::save(tx, &renewed).await.map(|()| renewed);
        }
    }
    sessions::insert(tx, &fresh).await.map(|()| fresh)
}

/// Locks the user of a proof, provided that the proof still holds.
pub(super) async fn lock_proven(tx: &Tx, proof: &Proof) -> Result<User, SignInError> {
    users::lock(tx, proof.user_id).await?.filter(|user| proof.holds_for(user)).ok_or(SignInError::Stale)
}

/// The proof that waits behind a challenge for `step`, and its user.
pub async fn challenged(app: &App, challenge: &Secret, step: Step) -> Result<(Proof, User), SignInError> {
    let waiting = app.kv.get::<Challenge>(&challenge_key(challenge)).await?;
    let proof = waiting.filter(|waiting| waiting.step == step).ok_or(SignInError::Stale)?.proof;
    let user =
        users::find(&app.db, proof.user_id).await?.filter(|user| user.is_active() && proof.holds_for(user));
    Ok((proof, user.ok_or(SignInError::Stale)?))
}

fn challenge_key(challenge: &Secret) -> String {
    format!("challenge:{}", challenge.digest().as_str())
}
