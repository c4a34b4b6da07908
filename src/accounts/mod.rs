//! People's accounts: their names, profiles, passwords and one-time links.

mod hasher;
pub mod links;
pub mod names;
mod password;
mod profile;
mod user;
pub mod users;

pub use self::hasher::{Hasher, PasswordHash, Verdict};
pub use self::names::Username;
pub use self::password::NewPassword;
pub use self::profile::{Editor, Profile};
pub use self::user::User;
use crate::i18n::FieldErrors;
use crate::kernel::Fault;

#[derive(Debug, thiserror::Error)]
pub enum AccountError {
    #[error(transparent)]
    Invalid(#[from] FieldErrors),
    #[error("another account has that username")]
    UsernameTaken,
    #[error("another account has that e-mail address")]
    EmailTaken,
    #[error("the link has expired or has been used")]
    LinkInvalid,
    #[error(transparent)]
    Fault(#[from] Fault),
}
