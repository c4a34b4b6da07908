//! Users, roles, clients, sessions, grants, keys and the audit log.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::schema::{index, owned_by, search_key, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let tables = [
            meta(),
            ephemeral(),
            signing_keys(),
            users(manager),
            links(),
            permissions(),
            roles(),
            user_roles(),
            clients(),
            consents(),
            sessions(),
            grants(),
            authorization_codes(),
            refresh_tokens(),
            revoked_tokens(),
            audit_logs(),
        ];
        for table in tables {
            manager.create_table(table).await?;
        }
        for table in ["ephemeral", "links", "sessions", "grants", "refresh_tokens", "revoked_tokens"] {
            index(manager, table, &["expires_at"]).await?;
        }
        index(manager, "links", &["user_id"]).await?;
        index(manager, "user_roles", &["role_id", "user_id"]).await?;
        index(manager, "consents", &["client_id"]).await?;
        index(manager, "sessions", &["user_id"]).await?;
        index(manager, "grants", &["user_id"]).await?;
        index(manager, "grants", &["client_id"]).await?;
        index(manager, "grants", &["session_id"]).await?;
        index(manager, "authorization_codes", &["grant_id"]).await?;
        index(manager, "refresh_tokens", &["grant_id"]).await?;
        index(manager, "refresh_tokens", &["grace_until"]).await
    }
}

fn meta() -> TableCreateStatement {
    table("meta").col(text("key").primary_key()).col(text("value")).to_owned()
}

fn ephemeral() -> TableCreateStatement {
    table("ephemeral")
        .col(text("key").primary_key())
        .col(text("value"))
        .col(big_integer("expires_at"))
        .to_owned()
}

fn signing_keys() -> TableCreateStatement {
    table("signing_keys")
        .col(text("kid").primary_key())
        .col(text("algorithm"))
        .col(text("public_key"))
        .col(text_null("private_key"))
        .col(big_integer("longest_lifetime"))
        .col(big_integer("created_at"))
        .col(big_integer_null("due_at"))
        .col(big_integer_null("activated_at"))
        .col(big_integer_null("retired_at"))
        .col(big_integer_null("published_until"))
        .to_owned()
}

fn users(manager: &SchemaManager) -> TableCreateStatement {
    table("users")
        .col(uuid("id").primary_key())
        .col(text_uniq("sub"))
        .col(text_null("username"))
        .col(search_key(manager, "username_key").unique_key())
        .col(text_null("email"))
        .col(search_key(manager, "email_key").unique_key())
        .col(boolean("email_verified"))
        .col(text("status"))
        .col(text("profile"))
        .col(text_null("password_hash"))
        .col(big_integer_null("password_changed_at"))
        .col(boolean("must_change_password"))
        .col(integer("credentials_version"))
        .col(boolean("self_made"))
        .col(big_integer("created_at"))
        .col(big_integer("updated_at"))
        .col(big_integer_null("last_login_at"))
        .to_owned()
}

fn links() -> TableCreateStatement {
    table("links")
        .col(text("token_hash").primary_key())
        .col(text("purpose"))
        .col(uuid_null("user_id"))
        .col(text("payload"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .to_owned()
}

fn permissions() -> TableCreateStatement {
    table("permissions")
        .col(text("code").primary_key())
        .col(text("name"))
        .col(text("description"))
        .col(text("resource"))
        .col(text("action"))
        .to_owned()
}

fn roles() -> TableCreateStatement {
    table("roles")
        .col(uuid("id").primary_key())
        .col(text_uniq("code"))
        .col(text("name"))
        .col(text("description"))
        .col(boolean("is_system"))
        .col(boolean("is_default"))
        .col(big_integer_null("max_users"))
        .col(text("permissions"))
        .col(big_integer("created_at"))
        .col(big_integer("updated_at"))
        .to_owned()
}

fn user_roles() -> TableCreateStatement {
    table("user_roles")
        .col(uuid("user_id"))
        .col(uuid("role_id"))
        .col(uuid_null("assigned_by"))
        .col(big_integer("assigned_at"))
        .primary_key(Index::create().col("user_id").col("role_id"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .foreign_key(&mut owned_by("role_id", "roles"))
        .to_owned()
}

fn clients() -> TableCreateStatement {
    table("clients")
        .col(text("id").primary_key())
        .col(text("settings"))
        .col(text_null("secret_hash"))
        .col(text_null("old_secret_hash"))
        .col(big_integer_null("old_secret_expires_at"))
        .col(text("source"))
        .col(big_integer("created_at"))
        .col(big_integer("updated_at"))
        .to_owned()
}

fn consents() -> TableCreateStatement {
    table("consents")
        .col(uuid("user_id"))
        .col(text("client_id"))
        .col(text("scope"))
        .col(big_integer("granted_at"))
        .primary_key(Index::create().col("user_id").col("client_id"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .foreign_key(&mut owned_by("client_id", "clients"))
        .to_owned()
}

fn sessions() -> TableCreateStatement {
    table("sessions")
        .col(uuid("id").primary_key())
        .col(uuid("user_id"))
        .col(text_null("cookie_hash"))
        .col(text("methods"))
        .col(text_null("ip_address"))
        .col(text_null("user_agent"))
        .col(big_integer("created_at"))
        .col(big_integer("authenticated_at"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .to_owned()
}

fn grants() -> TableCreateStatement {
    table("grants")
        .col(uuid("id").primary_key())
        .col(uuid("user_id"))
        .col(text_null("client_id"))
        .col(uuid("session_id"))
        .col(boolean("offline"))
        .col(text("terms"))
        .col(big_integer("created_at"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("user_id", "users"))
        .foreign_key(&mut owned_by("client_id", "clients"))
        .to_owned()
}

fn authorization_codes() -> TableCreateStatement {
    table("authorization_codes")
        .col(text("code_hash").primary_key())
        .col(uuid("grant_id"))
        .col(text("redirect_uri"))
        .col(text_null("code_challenge"))
        .col(text_null("nonce"))
        .col(boolean("spent"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("grant_id", "grants"))
        .to_owned()
}

fn refresh_tokens() -> TableCreateStatement {
    table("refresh_tokens")
        .col(text("token_hash").primary_key())
        .col(uuid("grant_id"))
        .col(boolean("spent"))
        .col(text_null("successor"))
        .col(big_integer_null("grace_until"))
        .col(big_integer("created_at"))
        .col(big_integer("expires_at"))
        .foreign_key(&mut owned_by("grant_id", "grants"))
        .to_owned()
}

fn revoked_tokens() -> TableCreateStatement {
    table("revoked_tokens").col(text("jti").primary_key()).col(big_integer("expires_at")).to_owned()
}

fn audit_logs() -> TableCreateStatement {
    table("audit_logs")
        .col(uuid("id").primary_key())
        .col(text("actor_type"))
        .col(uuid_null("actor_id"))
        .col(text("action_type"))
        .col(text("resource_type"))
        .col(text_null("resource_id"))
        .col(text_null("metadata"))
        .col(text_null("changes"))
        .col(text_null("ip_address"))
        .col(text_null("user_agent"))
        .col(big_integer("created_at"))
        .to_owned()
}
