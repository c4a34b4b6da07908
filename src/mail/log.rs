//! The e-mail log: each attempt to send, with its outcome and without the mail's body.

use std::time::Duration;

use doorward_entity::email_log::{Column, Entity, Model};
use sea_orm::{EntityTrait, IntoActiveModel};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Mail, SendError};
use crate::kernel::Fault;
use crate::queue::Job;
use crate::store::{self, Conn, Db, Tx};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Status {
    Sent,
    Retrying,
    Failed,
}

pub(super) async fn record(
    tx: &Tx,
    job: &Job,
    mail: &Mail,
    status: Status,
    error: Option<&SendError>,
) -> Result<(), Fault> {
    let row = Model {
        id: Uuid::now_v7(),
        job_id: job.id,
        recipient: mail.to.key(),
        kind: mail.kind.clone(),
        subject: mail.subject.clone(),
        attempt: job.attempt,
        status: status.to_string(),
        error: error.map(|error| error.to_string().replace(char::is_control, " ")),
        created_at: tx.now().millis(),
    };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(())
}

pub async fn sweep(db: &Db, retention: Duration) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::Id, Column::CreatedAt, db.now() - retention).await
}
