//! The master key that seals what must be read back, and the keys that sign tokens.

mod jwt;
pub mod lifecycle;
mod master;
mod material;
mod ring;

pub use self::jwt::{KeySet, TokenKind};
pub use self::master::MasterKey;
pub use self::ring::KeyRing;
