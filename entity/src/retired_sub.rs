//! The `sub` of each erased account, so that no import brings it back as someone else.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "retired_subs")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub sub_hash: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
