//! Who holds which role. Changes are made under [`crate::store::Lock::Roles`], so that limits hold when they race.

use doorward_entity::user_role::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, PaginatorTrait, QueryFilter};
use serde_json::json;

use super::builtin::SUPER_ADMIN;
use super::{RbacError, Role, roles};
use crate::audit::{Action, Event, Origin};
use crate::kernel::{Fault, UserId};
use crate::store::{Conn, Tx};

/// Does nothing if the user has the role already.
pub async fn assign(tx: &Tx, user: UserId, role: &Role, origin: &Origin) -> Result<(), RbacError> {
    if Entity::find_by_id((user.0, role.id.0)).one(tx).await?.is_some() {
        return Ok(());
    }
    if let Some(max_users) = role.max_users
        && holders(tx, role).await? >= u64::from(max_users)
    {
        return Err(RbacError::RoleFull { code: role.code.clone(), max_users });
    }
    let assigned_by = origin.actor.user_id().map(|id| id.0);
    let row = Model { user_id: user.0, role_id: role.id.0, assigned_by, assigned_at: tx.now().millis() };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(Event::new(Action::RoleAssign, user).metadata(json!({"role": role.code})).record(tx, origin).await?)
}

pub async fn holders(conn: &impl Conn, role: &Role) -> Result<u64, Fault> {
    Ok(Entity::find().filter(Column::RoleId.eq(role.id.0)).count(conn).await?)
}

pub async fn has_super_admin(conn: &impl Conn) -> Result<bool, Fault> {
    match roles::find(conn, SUPER_ADMIN).await? {
        Some(role) => Ok(holders(conn, &role).await? > 0),
        None => Ok(false),
    }
}
