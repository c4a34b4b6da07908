//! The job queue, the e-mail log, known browsers, and codes that come with links.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{add_column, index, owned_by, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for table in [jobs(), email_logs(), known_browsers()] {
            manager.create_table(table).await?;
        }
        add_column(manager, "links", text_null("handle")).await?;
        add_column(manager, "users", big_integer_null("assisted_reset_until")).await?;
        index(manager, "links", &["handle"]).await?;
        index(manager, "jobs", &["run_at"]).await?;
        index(manager, "email_logs", &["created_at"]).await?;
        index(manager, "known_browsers", &["user_id"]).await?;
        index(manager, "known_browsers", &["expires_at"]).await
    }
}

fn jobs() -> TableCreateStatement {
    table("jobs")
        .col(uuid("id").primary_key())
        .col(text("kind"))
        .col(text("payload"))
        .col(integer("attempts"))
        .col(big_integer_null("run_at"))
        .col(big_integer("created_at"))
        .to_owned()
}

fn email_logs() -> TableCreateStatement {
    table("email_logs")
        .col(uuid("id").primary_key())
        .col(uuid("job_id"))
        .col(text("recipient"))
        .col(text("kind"))
        .col(text("subject"))
        .col(integer("attempt"))
        .col(text("status"))
        .col(text_null("error"))
        .col(big_integer("created_at"))
        .to_owned()
}

fn known_browsers() -> TableCreateStatement {
    table("known_browsers")
        .col(text("id").primary_key())
        .col(uuid("user_id"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .to_owned()
}
