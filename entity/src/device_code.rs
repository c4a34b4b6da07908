//! Devices that wait for their user's decision.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "device_codes")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub code_hash: String,
    /// Keyed, because the code is short.
    pub user_code_hash: String,
    pub client_id: String,
    /// Scope and resources, as JSON.
    pub request: String,
    /// Set once the user has allowed it.
    pub grant_id: Option<Uuid>,
    pub denied: bool,
    /// Seconds between polls.
    pub poll_interval: i32,
    pub polled_at: Option<i64>,
    pub expires_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
