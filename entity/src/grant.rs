//! What a user's sign-in allowed one client. Its codes and tokens live and die with it.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, DeriveEntityModel)]
#[sea_orm(table_name = "grants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub user_id: Uuid,
    /// Absent for Doorward's own API.
    pub client_id: Option<String>,
    /// No foreign key: a grant outlives a session that merely expires.
    pub session_id: Uuid,
    /// Survives the end of its session.
    pub offline: bool,
    /// Scope, claims and the facts of the sign-in, as JSON.
    pub terms: String,
    pub created_at: i64,
    pub expires_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
