//! The keys that sign tokens.

mod jwt;
pub mod lifecycle;
mod material;
mod ring;

pub use self::jwt::{KeySet, TokenKind};
pub use self::ring::KeyRing;
