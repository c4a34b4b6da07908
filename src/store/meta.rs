//! Single facts about the installation.

use doorward_entity::meta::{ActiveModel, Column, Entity, Model};
use sea_orm::sea_query::OnConflict;
use sea_orm::{EntityTrait, Set};

use super::{Conn, Tx};
use crate::kernel::Fault;

pub async fn get(conn: &impl Conn, key: &str) -> Result<Option<String>, Fault> {
    Ok(super::by_key::<Model>(conn, key).await?.map(|row| row.value))
}

pub async fn set(tx: &Tx, key: &str, value: &str) -> Result<(), Fault> {
    Entity::insert(ActiveModel { key: Set(key.to_owned()), value: Set(value.to_owned()) })
        .on_conflict(OnConflict::column(Column::Key).update_column(Column::Value).to_owned())
        .exec_without_returning(tx)
        .await?;
    Ok(())
}
