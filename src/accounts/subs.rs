//! A `sub` names one account for ever: it is no client's id, and is not used again after an erasure.

use std::collections::{HashMap, HashSet};

use doorward_entity::retired_sub::{Column, Entity, Model};
use doorward_entity::user;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};

use crate::kernel::{Digest, Fault};
use crate::store::{Conn, Tx};

/// Only its hash is kept, since an imported one may say who the person was.
pub(super) async fn retire(tx: &Tx, sub: &str) -> Result<(), Fault> {
    Entity::insert(Model { sub_hash: Digest::of(sub).into() }.into_active_model())
        .exec_without_returning(tx)
        .await?;
    Ok(())
}

pub async fn retired_among(
    conn: &impl Conn,
    subs: impl Iterator<Item = &str>,
) -> Result<HashSet<String>, Fault> {
    let by_hash: HashMap<String, _> = subs.map(|sub| (Digest::of(sub).into(), sub)).collect();
    let rows = Entity::find().filter(Column::SubHash.is_in(by_hash.keys())).all(conn).await?;
    Ok(rows.iter().filter_map(|row| by_hash.get(&row.sub_hash)).map(|sub| (*sub).to_owned()).collect())
}

pub async fn any_in_use(conn: &impl Conn, subs: HashSet<String>) -> Result<bool, Fault> {
    Ok(user::Entity::find().filter(user::Column::Sub.is_in(subs)).one(conn).await?.is_some())
}
