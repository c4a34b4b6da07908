//! The audit log and the e-mail log.

use uuid::Uuid;

use crate::app::App;
use crate::audit::{self, Action, Event};
use crate::kernel::{Fault, Paged, Paging};
use crate::mail;
use crate::rbac::{Permit, can};

pub async fn audit(
    app: &App,
    _: &Permit<can::ReadAudit>,
    filter: &audit::Filter,
    paging: Paging,
) -> Result<Paged<audit::Entry>, Fault> {
    audit::list(&app.db, filter, paging).await
}

pub const MOST_EXPORTED: u64 = 50_000;

/// Nothing if more than [`MOST_EXPORTED`] rows match, since a part would be taken for the whole.
pub async fn export_audit(
    app: &App,
    _: &Permit<can::ReadAudit>,
    filter: &audit::Filter,
) -> Result<Option<Vec<audit::Entry>>, Fault> {
    let entries = audit::newest(&app.db, filter, MOST_EXPORTED + 1).await?;
    Ok((entries.len() as u64 <= MOST_EXPORTED).then_some(entries))
}

pub async fn mail(
    app: &App,
    _: &Permit<can::ReadMail>,
    filter: &mail::log::Filter,
    paging: Paging,
) -> Result<Paged<mail::log::Entry>, Fault> {
    mail::log::list(&app.db, filter, paging).await
}

/// Sends the mail of one log entry again at once. Says false if it has since been sent or swept.
pub async fn retry_mail(app: &App, permit: &Permit<can::RetryMail>, entry: Uuid) -> Result<bool, Fault> {
    let tx = app.db.begin().await?;
    let Some(job) = mail::log::job_of(&tx, entry).await? else { return Ok(false) };
    if !app.queue.hasten(&tx, job).await? {
        return Ok(false);
    }
    Event::new(Action::MailRetry, entry).record(&tx, &permit.origin).await?;
    tx.commit().await.map(|()| true)
}
