//! Roles and permissions: what each user holds, and the proofs that privileged use cases ask for.

mod access;
pub mod assignments;
mod authority;
pub mod builtin;
mod pattern;
pub mod roles;

pub use self::access::Access;
pub use self::authority::{Authority, Permit};
pub use self::builtin::can;
pub use self::pattern::matches;
pub use self::roles::Role;
use crate::kernel::Fault;

#[derive(Debug, thiserror::Error)]
pub enum RbacError {
    #[error("this needs the permission {0}")]
    Lacks(String),
    #[error("there is no role {0:?}")]
    UnknownRole(String),
    #[error("the role {code} is full: it allows {max_users}")]
    RoleFull { code: String, max_users: u32 },
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl From<sea_orm::DbErr> for RbacError {
    fn from(error: sea_orm::DbErr) -> Self {
        Self::Fault(error.into())
    }
}
