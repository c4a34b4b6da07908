//! Queries on accounts.

use doorward_entity::user::{Column, Entity};
use sea_orm::sea_query::{Expr, LockType};
use sea_orm::{
    ActiveModelTrait, ColumnTrait, DbErr, EntityTrait, ExprTrait, IntoActiveModel, PaginatorTrait,
    QueryFilter, QuerySelect, Select, SqlErr,
};

use super::{AccountError, PasswordHash, User};
use crate::kernel::{Email, Fault, UserId, text};
use crate::store::{Conn, Tx};

pub async fn find(conn: &impl Conn, id: UserId) -> Result<Option<User>, Fault> {
    one(conn, Entity::find_by_id(id.0)).await
}

/// Holds the account against other changes until the transaction ends.
pub async fn lock(tx: &Tx, id: UserId) -> Result<Option<User>, Fault> {
    // Not FOR UPDATE, which would also block, and deadlock with, inserts that merely refer to the user.
    one(tx, Entity::find_by_id(id.0).lock(LockType::NoKeyUpdate)).await
}

/// By username or address.
pub async fn find_by_name(conn: &impl Conn, name: &str) -> Result<Option<User>, Fault> {
    let key = text::fold(name);
    one(conn, Entity::find().filter(Column::UsernameKey.eq(&key).or(Column::EmailKey.eq(&key)))).await
}

/// No username looks like an id, so there is no doubt which is meant.
pub async fn find_by_id_or_name(conn: &impl Conn, name: &str) -> Result<Option<User>, Fault> {
    match name.trim().parse() {
        Ok(id) => find(conn, UserId(id)).await,
        Err(_) => find_by_name(conn, name).await,
    }
}

pub async fn find_by_email(conn: &impl Conn, email: &Email) -> Result<Option<User>, Fault> {
    one(conn, Entity::find().filter(Column::EmailKey.eq(email.key()))).await
}

pub async fn lock_by_email(tx: &Tx, email: &Email) -> Result<Option<User>, Fault> {
    one(tx, Entity::find().filter(Column::EmailKey.eq(email.key())).lock(LockType::NoKeyUpdate)).await
}

pub async fn find_many(conn: &impl Conn, ids: Vec<uuid::Uuid>) -> Result<Vec<User>, Fault> {
    Entity::find().filter(Column::Id.is_in(ids)).all(conn).await?.into_iter().map(User::from_row).collect()
}

pub async fn count_active(conn: &impl Conn) -> Result<u64, Fault> {
    Ok(Entity::find().filter(Column::Status.eq(super::Status::Active.to_string())).count(conn).await?)
}

pub async fn find_by_sub(conn: &impl Conn, sub: &str) -> Result<Option<User>, Fault> {
    one(conn, Entity::find().filter(Column::Sub.eq(sub))).await
}

async fn one(conn: &impl Conn, query: Select<Entity>) -> Result<Option<User>, Fault> {
    query.one(conn).await?.map(User::from_row).transpose()
}

pub async fn insert(tx: &Tx, user: &User) -> Result<(), AccountError> {
    Entity::insert(user.to_row()?.into_active_model())
        .exec_without_returning(tx)
        .await
        .map(drop)
        .map_err(clash)
}

/// Writes back an account that was read with [`lock`].
pub async fn save(tx: &Tx, user: &User) -> Result<(), AccountError> {
    Entity::update(user.to_row()?.into_active_model().reset_all()).exec(tx).await.map(drop).map_err(clash)
}

/// Everything that refers to the account goes with it, except the audit log.
pub async fn delete(tx: &Tx, user: &User) -> Result<(), Fault> {
    Entity::delete_by_id(user.id.0).exec(tx).await?;
    Ok(())
}

/// Stores another hash of the same password, unless the password has been changed since `user` was read.
pub async fn replace_hash(tx: &Tx, user: &User, hash: &PasswordHash) -> Result<(), Fault> {
    let unchanged = Column::Id.eq(user.id.0).and(Column::CredentialsVersion.eq(user.credentials_version));
    Entity::update_many()
        .col_expr(Column::PasswordHash, Expr::value(hash.expose()))
        .filter(unchanged)
        .exec(tx)
        .await?;
    Ok(())
}

/// The unique indexes decide who gets a name, also when two requests race for it.
fn clash(error: DbErr) -> AccountError {
    match error.sql_err() {
        Some(SqlErr::UniqueConstraintViolation(index)) if index.contains("username_key") => {
            AccountError::UsernameTaken
        }
        Some(SqlErr::UniqueConstraintViolation(index)) if index.contains("email_key") => {
            AccountError::EmailTaken
        }
        _ => AccountError::Fault(error.into()),
    }
}
