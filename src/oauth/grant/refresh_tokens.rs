//! Stored refresh tokens. Each is a hash; during its grace a spent one also holds its successor, sealed.

use doorward_entity::refresh_token::{ActiveModel, Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QuerySelect, QueryTrait, Set};

use crate::kernel::{Fault, GrantId, Secret, Timestamp};
use crate::store::{self, BATCH, Conn, Db, MasterKey, Tx};

pub struct RefreshToken {
    hash: String,
    pub grant_id: GrantId,
    pub spent: bool,
    successor: Option<String>,
    grace_until: Option<Timestamp>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
}

impl RefreshToken {
    pub fn is_in_grace(&self, now: Timestamp) -> bool {
        self.grace_until.is_some_and(|until| now < until)
    }

    pub fn successor(&self, master: &MasterKey) -> Result<Option<Secret>, Fault> {
        self.successor.as_ref().map(|sealed| master.open_secret(&self.hash, sealed)).transpose()
    }

    pub async fn spend(
        self,
        tx: &Tx,
        master: &MasterKey,
        successor: &Secret,
        grace_until: Timestamp,
    ) -> Result<(), Fault> {
        let in_grace = grace_until > tx.now();
        let row = ActiveModel {
            successor: Set(in_grace
                .then(|| master.seal(&self.hash, successor.expose().as_bytes()))
                .transpose()?),
            grace_until: Set(in_grace.then_some(grace_until.millis())),
            // A retry must still find the token, even if it was spent at the last moment.
            expires_at: Set(self.expires_at.max(grace_until).millis()),
            token_hash: Set(self.hash),
            spent: Set(true),
            ..ActiveModel::default()
        };
        Entity::update(row).exec(tx).await?;
        Ok(())
    }
}

pub async fn issue(tx: &Tx, grant: GrantId, expires_at: Timestamp) -> Result<Secret, Fault> {
    let token = Secret::generate();
    let row = Model {
        token_hash: token.digest().into(),
        grant_id: grant.0,
        spent: false,
        successor: None,
        grace_until: None,
        created_at: tx.now().millis(),
        expires_at: expires_at.millis(),
    };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(token)
}

/// Finds a token that has not expired, spent or not.
pub async fn find(conn: &impl Conn, token: &Secret) -> Result<Option<RefreshToken>, Fault> {
    let query = Entity::find_by_id(token.digest().as_str()).filter(Column::ExpiresAt.gt(conn.now().millis()));
    Ok(query.one(conn).await?.map(|row| RefreshToken {
        hash: row.token_hash,
        grant_id: GrantId(row.grant_id),
        spent: row.spent,
        successor: row.successor,
        grace_until: row.grace_until.map(Timestamp::from_millis),
        created_at: Timestamp::from_millis(row.created_at),
        expires_at: Timestamp::from_millis(row.expires_at),
    }))
}

/// Erases successors whose grace is over, and deletes expired tokens.
pub async fn sweep(db: &Db) -> Result<u64, Fault> {
    loop {
        let over = Entity::find()
            .select_only()
            .column(Column::TokenHash)
            .filter(Column::GraceUntil.lte(db.now().millis()));
        let erased = ActiveModel { successor: Set(None), grace_until: Set(None), ..ActiveModel::default() };
        let batch = Entity::update_many()
            .set(erased)
            .filter(Column::TokenHash.in_subquery(over.limit(BATCH).into_query()));
        let tx = db.begin().await?;
        let count = batch.exec(&tx).await?.rows_affected;
        tx.commit().await?;
        if count < BATCH {
            return store::sweep::<Entity>(db, Column::TokenHash, Column::ExpiresAt, db.now()).await;
        }
    }
}
