//! `[auth]`: how people sign in, and for how long.

use serde::Deserialize;

use super::{JwtConfig, RateLimitConfig, unmet};
use crate::kernel::lenient::Problem;
use crate::kernel::{Period, Secret};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AuthConfig {
    pub admin_username: String,
    pub admin_password: Option<Secret>,
    pub password: PasswordConfig,
    pub jwt: JwtConfig,
    pub session: SessionConfig,
    pub rate_limit: RateLimitConfig,
}

impl Default for AuthConfig {
    fn default() -> Self {
        Self {
            admin_username: "admin".to_owned(),
            admin_password: None,
            password: PasswordConfig::default(),
            jwt: JwtConfig::default(),
            session: SessionConfig::default(),
            rate_limit: RateLimitConfig::default(),
        }
    }
}

impl AuthConfig {
    pub(super) fn problems(&self) -> Vec<Problem> {
        let admin_password_length = self.admin_password.as_ref().map(|password| password.expose().len());
        unmet([
            (
                "admin_password",
                admin_password_length.is_none_or(|length| (1..=1024).contains(&length)),
                "must have 1 to 1,024 bytes; leave it out to get a set-up link",
            ),
            ("password.min_length", (1..=128).contains(&self.password.min_length), "must be from 1 to 128"),
            (
                "jwt.secret_retention.retention_factor",
                (1.0..=1000.0).contains(&self.jwt.secret_retention.retention_factor),
                "must be from 1 to 1000",
            ),
        ])
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PasswordConfig {
    pub min_length: usize,
}

impl Default for PasswordConfig {
    fn default() -> Self {
        Self { min_length: 8 }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SessionConfig {
    pub ttl: Period,
}

impl Default for SessionConfig {
    fn default() -> Self {
        Self { ttl: Period::days(7) }
    }
}
