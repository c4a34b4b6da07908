//! Doorward's own permissions and the three roles that every installation has.

use doorward_entity::permission;
use sea_orm::sea_query::OnConflict;
use sea_orm::{EntityTrait, IntoActiveModel};

use super::{Role, roles};
use crate::kernel::{Fault, RoleId};
use crate::store::{Conn, Db, Lock};

pub const SUPER_ADMIN: &str = "super-admin";

/// One of Doorward's permissions, as a type. See [`super::Permit`].
pub trait OwnPermission: Send + Sync {
    const CODE: &'static str;
}

macro_rules! permissions {
    ($($name:ident = $code:literal, $title:literal;)*) => {
        /// The permissions that guard the server itself.
        pub mod can {
            $(
                #[doc = $title]
                pub struct $name;

                impl super::OwnPermission for $name {
                    const CODE: &'static str = $code;
                }
            )*
        }

        /// Each code with its name.
        pub const PERMISSIONS: &[(&str, &str)] = &[$(($code, $title)),*];
    };
}

permissions! {
    WriteUsers = "doorward.users.write", "Create and change users";
    ReadClients = "doorward.clients.read", "See applications";
    WriteClients = "doorward.clients.write", "Create and change applications";
    ReadKeys = "doorward.keys.read", "See signing keys";
    RotateKeys = "doorward.keys.rotate", "Rotate and revoke signing keys";
}

/// Code, name, description and permissions.
const ROLES: [(&str, &str, &str, &[&str]); 3] = [
    (SUPER_ADMIN, "Super admin", "May do everything, here and in every application", &["*", "doorward.*"]),
    (
        "admin",
        "Admin",
        "Daily administration",
        &["doorward.users.*", "doorward.clients.*", "doorward.keys.read"],
    ),
    ("user", "User", "Everyone", &[]),
];

/// Brings the built-in permissions and roles up to date with this release.
pub async fn install(db: &Db) -> Result<(), Fault> {
    let tx = db.begin_with(Lock::Roles).await?;
    let rows = PERMISSIONS.iter().map(|(code, name)| {
        let (resource, action) = code.rsplit_once('.').unwrap_or_default();
        let [code, name, description, resource, action] =
            [*code, name, "", resource, action].map(str::to_owned);
        permission::Model { code, name, description, resource, action }.into_active_model()
    });
    let keep = OnConflict::column(permission::Column::Code).do_nothing().to_owned();
    permission::Entity::insert_many(rows).on_conflict(keep).exec_without_returning(&tx).await?;

    for (code, name, description, permissions) in ROLES {
        let permissions: Vec<String> = permissions.iter().map(|&pattern| pattern.to_owned()).collect();
        match roles::find(&tx, code).await? {
            Some(role) if role.permissions == permissions => {}
            Some(role) => roles::save(&tx, &Role { permissions, ..role }).await?,
            None => {
                let role = Role {
                    id: RoleId::generate(),
                    code: code.to_owned(),
                    name: name.to_owned(),
                    description: description.to_owned(),
                    is_system: true,
                    is_default: code == "user",
                    max_users: None,
                    permissions,
                    created_at: tx.now(),
                    updated_at: tx.now(),
                };
                roles::insert(&tx, &role).await?;
            }
        }
    }
    tx.commit().await
}
