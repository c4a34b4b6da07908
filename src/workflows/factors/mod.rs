//! Passkeys and second factors: when one is needed, proving one, and looking after them.

pub mod enrol;
pub mod manage;
pub mod prove;

use crate::app::App;
use crate::kernel::{Fault, UserId};
use crate::rbac::roles;
use crate::store::Conn;

/// Whether the settings demand a second factor of this user.
pub async fn are_required(app: &App, conn: &impl Conn, user: UserId) -> Result<bool, Fault> {
    let policy = &app.settings.auth.mfa;
    if policy.required || policy.required_roles.is_empty() {
        return Ok(policy.required);
    }
    Ok(roles::of_user(conn, user).await?.iter().any(|role| policy.required_roles.contains(&role.code)))
}
