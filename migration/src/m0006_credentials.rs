//! Passkeys, second factors and API keys.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{add_column, index, owned_by, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let credentials = table("credentials")
            .col(uuid("id").primary_key())
            .col(uuid("user_id"))
            .col(text("kind"))
            .col(text("name"))
            .col(text_null("lookup").unique_key())
            .col(text_null("secret"))
            .col(text("data"))
            .col(big_integer("created_at"))
            .col(big_integer_null("last_used_at"))
            .col(big_integer_null("expires_at"))
            .foreign_key(&mut owned_by("user_id", "users"))
            .to_owned();
        manager.create_table(credentials).await?;
        index(manager, "credentials", &["user_id"]).await?;
        add_column(manager, "users", boolean("passkey_offered").default(false).take()).await
    }
}
