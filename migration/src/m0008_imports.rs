//! What lets an import be repeated, and keeps it from reviving an erased account's `sub`.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{add_column, index, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(table("retired_subs").col(text("sub_hash").primary_key()).to_owned()).await?;
        add_column(manager, "users", text_null("import_digest")).await?;
        index(manager, "users", &["import_digest"]).await
    }
}
