//! Other providers, people's identities at them, and the roles that their groups give.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{add_column, index, owned_by, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.create_table(providers()).await?;
        manager.create_table(identities()).await?;
        index(manager, "identities", &["user_id"]).await?;
        add_column(manager, "user_roles", text_null("provider_id")).await
    }
}

fn providers() -> TableCreateStatement {
    table("providers")
        .col(text("id").primary_key())
        .col(text("settings"))
        .col(text_null("secret"))
        .col(text("source"))
        .col(text_null("outage"))
        .to_owned()
}

fn identities() -> TableCreateStatement {
    table("identities")
        .col(text("issuer"))
        .col(text("subject"))
        .col(uuid("user_id"))
        .col(text("provider_id"))
        .col(text("label"))
        .col(big_integer("created_at"))
        .primary_key(Index::create().col("issuer").col("subject"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .to_owned()
}
