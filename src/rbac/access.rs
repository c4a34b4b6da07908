//! What one user holds at this moment.

use doorward_entity::permission;
use sea_orm::{EntityTrait, QuerySelect};

use super::roles;
use crate::kernel::{Fault, UserId};
use crate::store::Conn;

/// Role codes, and the union of their permissions with wildcards spelt out. Both are sorted.
#[derive(Clone, Debug, Default)]
pub struct Access {
    pub roles: Vec<String>,
    pub permissions: Vec<String>,
}

impl Access {
    pub async fn of(conn: &impl Conn, user: UserId) -> Result<Self, Fault> {
        let roles = roles::of_user(conn, user).await?;
        let mut permissions: Vec<String> = Vec::new();
        if roles.iter().any(|role| !role.permissions.is_empty()) {
            permissions = permission::Entity::find()
                .select_only()
                .column(permission::Column::Code)
                .into_tuple()
                .all(conn)
                .await?;
            permissions.retain(|code| roles.iter().any(|role| role.grants(code)));
            permissions.sort();
        }
        Ok(Self { roles: roles.into_iter().map(|role| role.code).collect(), permissions })
    }
}
