//! The e-mail log: each attempt to send, with its outcome and without the mail's body.

use std::time::Duration;

use doorward_entity::email_log::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QueryTrait};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Mail, SendError};
use crate::kernel::{Email, Fault, Paged, Paging, Timestamp, text};
use crate::queue::Job;
use crate::store::{self, Conn, Db, Tx};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    utoipa::ToSchema,
)]
#[schema(as = MailStatus)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Status {
    Sent,
    Retrying,
    Failed,
}

#[derive(Serialize, utoipa::ToSchema)]
#[schema(as = EmailLog)]
pub struct Entry {
    pub id: Uuid,
    pub recipient: String,
    pub kind: String,
    pub subject: String,
    pub attempt: i32,
    pub status: Status,
    pub error: Option<String>,
    pub created_at: Timestamp,
}

#[derive(Default, Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Filter {
    pub recipient: Option<String>,
    pub status: Option<Status>,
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

/// The newest first.
pub async fn list(conn: &impl Conn, filter: &Filter, paging: Paging) -> Result<Paged<Entry>, Fault> {
    let query = Entity::find()
        .apply_if(filter.recipient.as_deref(), |query, address| {
            query.filter(Column::Recipient.eq(text::fold(address)))
        })
        .apply_if(filter.status, |query, status| query.filter(Column::Status.eq(status.to_string())));
    store::page(conn, query.order_by_desc(Column::Id), paging).await?.try_map(|row| {
        let Model { id, recipient, kind, subject, attempt, status, error, created_at, .. } = row;
        let (status, created_at) = (store::parsed(&status)?, Timestamp::from_millis(created_at));
        Ok(Entry { id, recipient, kind, subject, attempt, status, error, created_at })
    })
}

pub async fn job_of(conn: &impl Conn, entry: Uuid) -> Result<Option<Uuid>, Fault> {
    Ok(Entity::find_by_id(entry).one(conn).await?.map(|row| row.job_id))
}

/// For an account that is being erased.
pub async fn forget(tx: &Tx, recipient: &Email) -> Result<(), Fault> {
    Entity::delete_many().filter(Column::Recipient.eq(recipient.key())).exec(tx).await?;
    Ok(())
}

pub async fn sweep(db: &Db, retention: Duration) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::Id, Column::CreatedAt, db.now() - retention).await
}
