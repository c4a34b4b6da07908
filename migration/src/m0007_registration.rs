//! Clients that register themselves.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::add_column;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        add_column(manager, "clients", text_null("registration_token_hash")).await
    }
}
