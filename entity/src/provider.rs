//! Other providers that people can sign in through.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "providers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    /// As JSON, without the secret.
    pub settings: String,
    /// The client secret or Apple's private key, sealed.
    pub secret: Option<String>,
    /// `file` or `database`.
    pub source: String,
    /// Why it could not be reached, the last time that we tried.
    pub outage: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
