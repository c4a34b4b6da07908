//! Single facts about the installation.

use doorward_entity::meta::{ActiveModel, Column, Entity};
use sea_orm::sea_query::OnConflict;
use sea_orm::{EntityTrait, Set};

use super::{Conn, Tx};
use crate::kernel::Fault;

pub async fn get(conn: &impl Conn, key: &str) -> Result<Option<String>, Fault> {
    Ok(Entity::find_by_id(key).one(conn).await?.map(|row| row.value))
}

pub async fn set(tx: &Tx, key: &str, value: &str) -> Result<(), Fault> {
    Entity::insert(ActiveModel { key: Set(key.to_owned()), value: Set(value.to_owned()) })
        .on_conflict(OnConflict::column(Column::Key).update_column(Column::Value).to_owned())
        .exec_without_returning(tx)
        .await?;
    Ok(())
}
