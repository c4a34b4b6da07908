//! The scopes that each user has allowed each client, so that they are asked only once.

use doorward_entity::consent::{Column, Entity, Model};
use sea_orm::sea_query::OnConflict;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};
use serde_json::json;

use crate::audit::{Action, Event, Origin};
use crate::kernel::{ClientId, Fault, ScopeSet, UserId};
use crate::store::{Conn, Tx, parsed};

pub async fn find(conn: &impl Conn, user: UserId, client: &ClientId) -> Result<Option<ScopeSet>, Fault> {
    Entity::find_by_id((user.0, client.to_string()))
        .one(conn)
        .await?
        .map(|row| parsed(&row.scope))
        .transpose()
}

/// Adds to what the user allowed before.
pub async fn grant(
    tx: &Tx,
    user: UserId,
    client: &ClientId,
    scope: &ScopeSet,
    origin: &Origin,
) -> Result<(), Fault> {
    let all = find(tx, user, client).await?.unwrap_or_default().union(scope);
    let row = Model {
        user_id: user.0,
        client_id: client.to_string(),
        scope: all.to_string(),
        granted_at: tx.now().millis(),
    };
    let replace = OnConflict::columns([Column::UserId, Column::ClientId])
        .update_columns([Column::Scope, Column::GrantedAt])
        .to_owned();
    Entity::insert(row.into_active_model()).on_conflict(replace).exec_without_returning(tx).await?;
    Event::new(Action::ConsentGrant, user)
        .metadata(json!({"client_id": client, "scope": scope}))
        .record(tx, origin)
        .await
}

pub async fn of_user(conn: &impl Conn, user: UserId) -> Result<Vec<(ClientId, ScopeSet)>, Fault> {
    let rows = Entity::find().filter(Column::UserId.eq(user.0)).all(conn).await?;
    rows.iter().map(|row| Ok((parsed(&row.client_id)?, parsed(&row.scope)?))).collect()
}

pub async fn withdraw(tx: &Tx, user: UserId, client: &ClientId, origin: &Origin) -> Result<(), Fault> {
    if Entity::delete_by_id((user.0, client.to_string())).exec(tx).await?.rows_affected == 0 {
        return Ok(());
    }
    Event::new(Action::ConsentWithdraw, user).metadata(json!({"client_id": client})).record(tx, origin).await
}
