//! One-time links. Only a token's hash is stored, and a token opens only the kind of link that it was made for.

use std::time::Duration;

use doorward_entity::link::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::AccountError;
use crate::kernel::{Fault, Secret, UserId};
use crate::store::{self, Conn, Db, Tx};

/// What a link of one kind carries. It is stored as JSON.
pub trait Link: Serialize + DeserializeOwned {
    const PURPOSE: &'static str;

    /// The account whose other credentials this link stands or falls with.
    fn owner(&self) -> Option<UserId> {
        None
    }
}

pub async fn issue<L: Link>(tx: &Tx, link: &L, ttl: Duration) -> Result<Secret, Fault> {
    let token = Secret::generate();
    let row = Model {
        token_hash: token.digest().into(),
        purpose: L::PURPOSE.to_owned(),
        user_id: link.owner().map(|id| id.0),
        payload: serde_json::to_string(link)?,
        expires_at: (tx.now() + ttl).millis(),
    };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(token)
}

/// Reads a link without spending it.
pub async fn peek<L: Link>(conn: &impl Conn, token: &Secret) -> Result<L, AccountError> {
    let query = Entity::find_by_id(token.digest().as_str()).filter(Column::Purpose.eq(L::PURPOSE));
    let row = query.filter(Column::ExpiresAt.gt(conn.now().millis())).one(conn).await.map_err(Fault::from)?;
    Ok(serde_json::from_str(&row.ok_or(AccountError::LinkInvalid)?.payload).map_err(Fault::from)?)
}

/// Of transactions that race for a link, only the one that deletes it gets it.
pub async fn spend<L: Link>(tx: &Tx, token: &Secret) -> Result<L, AccountError> {
    let link = peek(tx, token).await?;
    let deleted = Entity::delete_by_id(token.digest().as_str()).exec(tx).await.map_err(Fault::from)?;
    if deleted.rows_affected == 1 { Ok(link) } else { Err(AccountError::LinkInvalid) }
}

pub async fn sweep(db: &Db) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::TokenHash, Column::ExpiresAt, db.now()).await
}
