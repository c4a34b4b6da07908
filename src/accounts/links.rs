//! One-time links. Only a token's hash is stored, and a token opens only the kind of link that it was made for.

use std::time::Duration;

use doorward_entity::link::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, Select};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::AccountError;
use crate::i18n::Locale;
use crate::kernel::{Digest, Fault, Secret, UserId};
use crate::store::{self, Conn, Db, Tx};

/// What a link of one kind carries. It is stored as JSON.
pub trait Link: Serialize + DeserializeOwned {
    const PURPOSE: &'static str;

    /// The account whose other credentials this link stands or falls with.
    fn owner(&self) -> Option<UserId> {
        None
    }

    /// What [`with_handle`] finds this link by.
    fn handle(&self) -> Option<String> {
        None
    }
}

/// Who asked for a link, so that it can carry on where they left off.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Asker {
    /// Absent through the JSON API.
    pub browser: Option<Digest>,
    pub flow: Option<String>,
    pub locale: Locale,
}

impl Asker {
    pub fn is(&self, browser: Option<&Digest>) -> bool {
        browser.is_some() && self.browser.as_ref() == browser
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
        handle: link.handle().map(|handle| Digest::of(&handle).into()),
    };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(token)
}

fn live<L: Link>(conn: &impl Conn) -> Select<Entity> {
    Entity::find().filter(Column::Purpose.eq(L::PURPOSE)).filter(Column::ExpiresAt.gt(conn.now().millis()))
}

/// Reads a link without spending it.
pub async fn peek<L: Link>(conn: &impl Conn, token: &Digest) -> Result<L, AccountError> {
    let row =
        live::<L>(conn).filter(Column::TokenHash.eq(token.as_str())).one(conn).await.map_err(Fault::from)?;
    Ok(serde_json::from_str(&row.ok_or(AccountError::LinkInvalid)?.payload).map_err(Fault::from)?)
}

/// The links with this handle, the latest first, each with its token's hash. Rate limits keep them few.
pub async fn with_handle<L: Link>(conn: &impl Conn, handle: &str) -> Result<Vec<(Digest, L)>, Fault> {
    let query = live::<L>(conn)
        .filter(Column::Handle.eq(Digest::of(handle).as_str()))
        .order_by_desc(Column::ExpiresAt);
    let rows = query.all(conn).await?.into_iter();
    rows.map(|row| Ok((Digest::stored(row.token_hash), serde_json::from_str(&row.payload)?))).collect()
}

/// Of transactions that race for a link, only the one that deletes it gets it.
pub async fn spend<L: Link>(tx: &Tx, token: &Digest) -> Result<L, AccountError> {
    let link = peek(tx, token).await?;
    let deleted = Entity::delete_by_id(token.as_str()).exec(tx).await.map_err(Fault::from)?;
    if deleted.rows_affected == 1 { Ok(link) } else { Err(AccountError::LinkInvalid) }
}

pub async fn void_all(tx: &Tx, owner: UserId) -> Result<(), Fault> {
    Entity::delete_many().filter(Column::UserId.eq(owner.0)).exec(tx).await?;
    Ok(())
}

pub async fn sweep(db: &Db) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::TokenHash, Column::ExpiresAt, db.now()).await
}
