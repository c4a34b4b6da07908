//! Resources, and the indexes that keep admins' lists quick.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{add_column, index, search_key, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let resources = table("resources")
            .col(text("id").primary_key())
            .col(text("settings"))
            .col(text("source"))
            .to_owned();
        manager.create_table(resources).await?;
        for column in ["name_key", "last_name_key"] {
            add_column(manager, "users", search_key(manager, column)).await?;
            index(manager, "users", &[column]).await?;
        }
        index(manager, "users", &["status", "id"]).await?;
        index(manager, "audit_logs", &["created_at", "id"]).await?;
        for column in ["actor_id", "action_type", "resource_type", "resource_id"] {
            index(manager, "audit_logs", &[column, "created_at", "id"]).await?;
        }
        index(manager, "email_logs", &["recipient", "id"]).await?;
        index(manager, "email_logs", &["status", "id"]).await
    }
}
