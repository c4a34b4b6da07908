//! Applications that ask for tokens, and what users have allowed them.

mod client;
pub mod consents;
pub mod registry;

pub use self::client::{Client, Refusal, Source};
use crate::i18n::FieldErrors;
use crate::kernel::{ClientId, Fault};

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error(transparent)]
    Invalid(#[from] FieldErrors),
    #[error("there is already a client {0}")]
    Exists(ClientId),
    #[error(transparent)]
    Fault(#[from] Fault),
}
