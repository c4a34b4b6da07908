//! Failures that are ours and not the caller's.

use std::error::Error;

type Cause = Box<dyn Error + Send + Sync>;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// A store is down or we are overloaded. Trying again later may work.
    #[error("{0}")]
    Unavailable(Cause),
    /// A bug, or stored data that makes no sense.
    #[error("{0}")]
    Internal(Cause),
}

impl Fault {
    pub fn unavailable(cause: impl Into<Cause>) -> Self {
        Self::Unavailable(cause.into())
    }

    pub fn internal(cause: impl Into<Cause>) -> Self {
        Self::Internal(cause.into())
    }
}

/// JSON is only read with `?` where we wrote it ourselves.
impl From<serde_json::Error> for Fault {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(format!("stored JSON is unreadable: {error}"))
    }
}

impl From<tokio::task::JoinError> for Fault {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::internal(error)
    }
}
