//! Changing a password.

use super::Error;
use super::gate::{self, Door, Outcome, Step};
use crate::accounts::{NewPassword, Verdict, users};
use crate::app::App;
use crate::audit::{Action, Event};
use crate::i18n::FieldErrors;
use crate::kernel::Secret;
use crate::sessions;
use crate::signin::Proof;
use crate::store::Conn;

/// The change that the gate demanded. It voids the challenge, because that was made against the old password.
pub async fn change_as_demanded(
    app: &App,
    challenge: &Secret,
    password: &Secret,
    door: &Door<'_>,
) -> Result<Outcome, Error> {
    let (proof, user) = gate::challenged(app, challenge, Step::ChangePassword).await?;
    let accepted = NewPassword::check(password, &app.settings.auth.password)
        .map_err(|why| FieldErrors::of("new_password", why))?;
    if let Verdict::Right = app.hasher.turn().await?.verify(password, user.password.as_ref()).await? {
        return Err(FieldErrors::of("new_password", "password-unchanged").into());
    }
    let hash = app.hasher.hash(accepted).await?;

    let tx = app.db.begin().await?;
    let mut user = gate::lock_proven(&tx, &proof).await?;
    user.set_password(Some(hash), tx.now());
    users::save(&tx, &user).await?;
    sessions::end_all(&tx, user.id, None).await?;
    Event::new(Action::PasswordChange, user.id).record(&tx, &door.origin.as_user(user.id)).await?;
    tx.commit().await?;
    gate::admit(app, Proof::new(&user, proof.methods), door).await
}
