//! Seeing and ending one's own sessions.

use crate::accounts::AccountError;
use crate::app::App;
use crate::audit::Origin;
use crate::kernel::{Fault, SessionId};
use crate::sessions::{self, Session};
use crate::workflows::logout;
use crate::workflows::signed_in::SignedIn;

/// The newest first.
pub async fn list(app: &App, who: &SignedIn) -> Result<Vec<Session>, Fault> {
    sessions::of_user(&app.db, who.user.id).await
}

pub async fn end(app: &App, who: &SignedIn, id: SessionId, origin: &Origin) -> Result<(), AccountError> {
    sessions::find(&app.db, id)
        .await?
        .filter(|session| session.user_id == who.user.id)
        .ok_or(AccountError::NoSuchSession)?;
    let tx = app.db.begin().await?;
    logout::end_session(app, &tx, id, who.user.id, origin).await?;
    Ok(tx.commit().await?)
}
