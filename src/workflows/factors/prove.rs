//! Signing in with a passkey, and the second step of any other sign-in.

use crate::accounts::credentials::{self, Credential, Kind};
use crate::accounts::{User, users};
use crate::app::App;
use crate::audit::{Action, Event};
use crate::kernel::{Digest, Fault, Secret, UserId};
use crate::mail::Letter;
use crate::sessions::Method;
use crate::signin::passkey::{self, Answer, Ceremony};
use crate::signin::totp::{self, recovery};
use crate::signin::{self, Proof, SignInError};
use crate::store::{Conn, Tx};
use crate::throttle::Limit;
use crate::workflows::gate::{self, Door, Outcome, Step};
use crate::workflows::{Error, account};

/// The kinds of second factor that a user can answer with.
pub async fn on_offer(conn: &impl Conn, user: UserId) -> Result<Vec<Kind>, Fault> {
    let held = credentials::of_user(conn, user).await?;
    let all = [Kind::Totp, Kind::Passkey, Kind::SecurityKey, Kind::RecoveryCode];
    Ok(all.into_iter().filter(|kind| held.iter().any(|it| it.kind == *kind)).collect())
}

/// `code` is from the authenticator app, or a recovery code.
pub async fn by_code(
    app: &App,
    challenge: &Secret,
    code: &Secret,
    door: &Door<'_>,
) -> Result<Outcome, Error> {
    let (proof, user) = gate::challenged(app, challenge, Step::SecondFactor).await?;
    let (attempt, account) = (challenge.digest(), format!("second factor {}", user.id));
    let limits = [
        Limit::CodeTries(attempt.as_str()),
        Limit::CodeTriesForAccount(&account),
        Limit::Failures(door.origin.ip),
    ];
    app.throttle.spend(&limits).await?;

    let tx = app.db.begin().await?;
    let user = gate::lock_proven(&tx, &proof).await?;
    let Some(method) = spend_code(app, &tx, &user, code.expose(), door).await? else {
        drop(tx);
        signin::record_failure(app, Some(user.id), Some(Method::Totp), "wrong_code", door.origin).await?;
        return Err(SignInError::WrongCode.into());
    };
    tx.commit().await?;
    app.throttle.refund(&limits).await?;
    gate::pass(app, challenge, proof.and(method), door).await
}

async fn spend_code(
    app: &App,
    tx: &Tx,
    user: &User,
    code: &str,
    door: &Door<'_>,
) -> Result<Option<Method>, Fault> {
    for credential in credentials::of_user(tx, user.id).await?.iter().filter(|it| it.kind == Kind::Totp) {
        if let Some(spent) = totp::spend(app, credential, code)? {
            return credentials::save(tx, &spent).await.map(|()| Some(Method::Totp));
        }
    }
    let (lookup, origin) = (Some(recovery::lookup(user.id, code)), door.origin.as_user(user.id));
    if credentials::remove(tx, user.id, |it| it.lookup == lookup, &origin).await?.is_empty() {
        return Ok(None);
    }
    Event::new(Action::RecoveryUse, user.id).record(tx, &origin).await?;
    account::notify(app, tx, user, door.locale, Letter::RecoveryCodeUsed)
        .await
        .map(|()| Some(Method::RecoveryCode))
}

/// Who may finish a ceremony, and the sign-in that it is the second step of, if any.
async fn setting(
    app: &App,
    challenge: Option<&Secret>,
    door: &Door<'_>,
) -> Result<(String, Option<(Proof, User)>), SignInError> {
    Ok(match challenge {
        Some(challenge) => (
            format!("challenge {}", challenge.expose()),
            Some(gate::challenged(app, challenge, Step::SecondFactor).await?),
        ),
        None => (format!("browser {}", door.browser.as_ref().map_or("api", Digest::as_str)), None),
    })
}

pub async fn begin_passkey(
    app: &App,
    challenge: Option<&Secret>,
    door: &Door<'_>,
) -> Result<Ceremony, SignInError> {
    let (owner, waiting) = setting(app, challenge, door).await?;
    passkey::begin_proving(app, &owner, waiting.as_ref().map(|(_, user)| user), door.origin).await
}

pub async fn by_passkey(
    app: &App,
    challenge: Option<&Secret>,
    answer: &Answer,
    door: &Door<'_>,
) -> Result<Outcome, Error> {
    let (owner, waiting) = setting(app, challenge, door).await?;
    let proven = passkey::finish_proving(app, &owner, answer).await;
    if let Err(SignInError::Passkey(_)) = &proven {
        signin::record_failure(
            app,
            waiting.as_ref().map(|(_, user)| user.id),
            Some(Method::Passkey),
            "passkey_refused",
            door.origin,
        )
        .await?;
    }
    let user = note_use(app, &proven?).await?;
    match challenge.zip(waiting) {
        Some((challenge, (proof, _))) if proof.holds_for(&user) => {
            gate::pass(app, challenge, proof.and(Method::SecurityKey), door).await
        }
        Some(_) => Err(SignInError::Stale.into()),
        None => gate::admit(app, Proof::new(&user, Method::Passkey), door).await,
    }
}

/// Fails if the credential has been removed meanwhile.
async fn note_use(app: &App, credential: &Credential) -> Result<User, SignInError> {
    let tx = app.db.begin().await?;
    let user = users::lock(&tx, credential.user_id).await?.ok_or(SignInError::Stale)?;
    credentials::of_user(&tx, user.id)
        .await?
        .iter()
        .find(|it| it.id == credential.id)
        .ok_or(SignInError::Stale)?;
    credentials::save(&tx, credential).await?;
    tx.commit().await?;
    Ok(user)
}
