//! What can go wrong, in words that tell the person trying the example what to do next.

use axum::http::StatusCode;
use openidconnect::{
    ClaimsVerificationError, ConfigurationError, DiscoveryError, RequestTokenError,
    core::CoreRequestTokenError,
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("This sign-in has expired, or began in another browser. Please start again.")]
    UnknownSignIn,
    #[error("That page was out of date. Please try again.")]
    StaleForm,
    #[error("The provider refused: {0}")]
    Refused(String),
    #[error("The provider was not found. Is Doorward running, and is --issuer right? ({0})")]
    Discovery(#[from] DiscoveryError<reqwest::Error>),
    #[error("The provider cannot serve this application: {0}")]
    Configuration(#[from] ConfigurationError),
    #[error("The token request failed: {0}")]
    TokenRequest(CoreRequestTokenError<reqwest::Error>),
    #[error("The ID token is not valid: {0}")]
    IdToken(#[from] ClaimsVerificationError),
    #[error("The provider sent no {0}.")]
    Missing(&'static str),
}

impl Error {
    pub fn status(&self) -> StatusCode {
        match self {
            Self::UnknownSignIn | Self::StaleForm | Self::Refused(_) => StatusCode::BAD_REQUEST,
            Self::Discovery(_)
            | Self::Configuration(_)
            | Self::TokenRequest(_)
            | Self::IdToken(_)
            | Self::Missing(_) => StatusCode::BAD_GATEWAY,
        }
    }
}

impl From<CoreRequestTokenError<reqwest::Error>> for Error {
    fn from(error: CoreRequestTokenError<reqwest::Error>) -> Self {
        match error {
            RequestTokenError::ServerResponse(refusal) => Self::Refused(refusal.to_string()),
            other => Self::TokenRequest(other),
        }
    }
}
