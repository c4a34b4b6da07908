//! Signing in, and signing up, by magic link.

use super::mail_requests::{self, Wish};
use super::{address, sign_up};
use crate::accounts::links::{self, Asker};
use crate::accounts::{User, users};
use crate::app::App;
use crate::kernel::{Digest, Email, Fault, Secret};
use crate::mail::Letter;
use crate::sessions::Method;
use crate::signin::Proof;
use crate::signin::magic_link::{self, MagicLink};
use crate::store::{Conn, Lock, Tx};
use crate::workflows::Error;
use crate::workflows::gate::{self, Door, Outcome};

/// Returns the address as it was understood.
pub async fn request(app: &App, email: &str, door: &Door<'_>) -> Result<Email, Error> {
    let email = mail_requests::parse_address(email)?;
    if mail_requests::submit(app, &email, Wish::MagicLink, door).await? {
        magic_link::expect_new_code(app, &email, door.browser.as_ref()).await?;
    }
    Ok(email)
}

pub(super) async fn letter(
    app: &App,
    tx: &Tx,
    email: &Email,
    has_account: bool,
    asker: &Asker,
) -> Result<Option<Letter>, Fault> {
    if !has_account && sign_up::ensure_open(app, Some(email)).is_err() {
        return Ok(None);
    }
    magic_link::issue(app, tx, email, asker).await.map(Some)
}

pub async fn redeem_code(app: &App, email: &str, code: &Secret, door: &Door<'_>) -> Result<Outcome, Error> {
    let email = mail_requests::parse_address(email)?;
    redeem(
        app,
        &magic_link::link_for_code(app, &email, door.browser.as_ref(), code, door.origin).await?,
        door,
    )
    .await
}

pub async fn redeem(app: &App, token: &Digest, door: &Door<'_>) -> Result<Outcome, Error> {
    let email = links::peek::<MagicLink>(&app.db, token).await?.email;
    let tx = match users::find_by_email(&app.db, &email).await? {
        Some(_) => app.db.begin().await?,
        None => app.db.begin_with(Lock::Roles).await?,
    };
    let holder = users::lock_by_email(&tx, &email).await?;
    links::spend::<MagicLink>(&tx, token).await?;
    let user = match holder {
        Some(user) => address::prove(app, &tx, user, address::Prover::Anyone, door.origin).await?,
        None => {
            sign_up::open_account(
                app,
                &tx,
                User { email: Some(email), email_verified: true, ..User::blank(tx.now()) },
                door,
            )
            .await?
        }
    };
    tx.commit().await?;
    gate::admit(app, Proof::new(&user, Method::Email), door).await
}
