//! The device authorization grant.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{index, owned_by, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let device_codes = table("device_codes")
            .col(text("code_hash").primary_key())
            .col(text_uniq("user_code_hash"))
            .col(text("client_id"))
            .col(text("request"))
            .col(uuid_null("grant_id"))
            .col(boolean("denied"))
            .col(integer("poll_interval"))
            .col(big_integer_null("polled_at"))
            .col(big_integer("expires_at"))
            .foreign_key(&mut owned_by("client_id", "clients"))
            .to_owned();
        manager.create_table(device_codes).await?;
        index(manager, "device_codes", &["expires_at"]).await
    }
}
