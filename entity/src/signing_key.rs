//! Token signing keys. The timestamps say whether a key is next, current or retired.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "signing_keys")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub kid: String,
    pub algorithm: String,
    /// The public JWK, as JSON.
    pub public_key: String,
    /// PKCS #8, sealed. Erased when the key retires.
    pub private_key: Option<String>,
    /// The longest token lifetime in force while the key signed, in seconds.
    pub longest_lifetime: i64,
    pub created_at: i64,
    /// An early activation that an admin asked for.
    pub due_at: Option<i64>,
    pub activated_at: Option<i64>,
    pub retired_at: Option<i64>,
    pub published_until: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
