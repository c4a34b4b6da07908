//! Seeing and ending anyone's sessions.

use serde_json::json;

use super::lock_managed;
use crate::accounts::AccountError;
use crate::app::App;
use crate::audit::{Action, Event};
use crate::kernel::{Fault, Paged, Paging, SessionId, UserId};
use crate::rbac::{Permit, can};
use crate::sessions::{self, Session};
use crate::store::Lock;
use crate::workflows::{Error, logout};

pub async fn list(
    app: &App,
    _: &Permit<can::ReadSessions>,
    user: Option<UserId>,
    paging: Paging,
) -> Result<Paged<Session>, Fault> {
    sessions::list(&app.db, user, paging).await
}

pub async fn end(app: &App, permit: &Permit<can::EndSessions>, id: SessionId) -> Result<(), Error> {
    let tx = app.db.begin().await?;
    let session = sessions::find(&tx, id).await?.ok_or(AccountError::NoSuchSession)?;
    permit.may_manage(&tx, session.user_id).await?;
    logout::end(app, &tx, id, session.user_id).await?;
    Event::new(Action::SessionEnd, session.user_id)
        .metadata(json!({"session_id": id}))
        .record(&tx, &permit.origin)
        .await?;
    Ok(tx.commit().await?)
}

/// Offline grants end too.
pub async fn end_all(app: &App, permit: &Permit<can::EndSessions>, name: &str) -> Result<(), Error> {
    let tx = app.db.begin_with(Lock::Roles).await?;
    let user = lock_managed(&tx, permit, name).await?;
    logout::end_all(app, &tx, user.id, None).await?;
    Event::new(Action::SessionEnd, user.id)
        .metadata(json!({"all": true}))
        .record(&tx, &permit.origin)
        .await?;
    Ok(tx.commit().await?)
}
