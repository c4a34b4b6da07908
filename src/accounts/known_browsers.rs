//! Browsers that have signed in to an account. A lockout spares them, so that a stranger cannot lock its owner out.

use doorward_entity::known_browser::{Column, Entity, Model};
use sea_orm::sea_query::OnConflict;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};

use crate::kernel::{Digest, Fault, Period, UserId};
use crate::store::{self, Conn, Db, Tx};

const KNOWN_FOR: Period = Period::days(400);

fn id(user: UserId, browser: &Digest) -> String {
    Digest::of(&format!("{user} {}", browser.as_str())).into()
}

pub async fn contains(conn: &impl Conn, user: UserId, browser: &Digest) -> Result<bool, Fault> {
    let query = Entity::find_by_id(id(user, browser)).filter(Column::ExpiresAt.gt(conn.now().millis()));
    Ok(query.one(conn).await?.is_some())
}

pub async fn remember(tx: &Tx, user: UserId, browser: &Digest) -> Result<(), Fault> {
    let row = Model { id: id(user, browser), user_id: user.0, expires_at: (tx.now() + KNOWN_FOR).millis() };
    let renew = OnConflict::column(Column::Id).update_column(Column::ExpiresAt).to_owned();
    Entity::insert(row.into_active_model()).on_conflict(renew).exec_without_returning(tx).await?;
    Ok(())
}

pub async fn forget_all(tx: &Tx, user: UserId) -> Result<(), Fault> {
    Entity::delete_many().filter(Column::UserId.eq(user.0)).exec(tx).await?;
    Ok(())
}

pub async fn sweep(db: &Db) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::Id, Column::ExpiresAt, db.now()).await
}
