//! What admins do. Each use case takes a [`crate::rbac::Permit`] for the permission that it needs.

pub mod clients;
pub mod keys;
pub mod users;
