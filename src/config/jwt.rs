//! `[auth.jwt]`: how tokens are signed and how long they and their keys last.

use std::time::Duration;

use serde::Deserialize;

use crate::kernel::{Algorithm, Period};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct JwtConfig {
    pub algorithm: Algorithm,
    pub ttl: Period,
    pub refresh_ttl: Period,
    pub refresh_max_age: Period,
    #[serde(deserialize_with = "Period::or_zero")]
    pub refresh_grace: Period,
    pub secret_retention: RetentionConfig,
}

impl Default for JwtConfig {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::RS256,
            ttl: Period::minutes(15),
            refresh_ttl: Period::days(7),
            refresh_max_age: Period::days(90),
            refresh_grace: Period::seconds(30),
            secret_retention: RetentionConfig::default(),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RetentionConfig {
    pub retention_factor: f64,
    pub max_retention: Period,
    pub cleanup_interval: Period,
}

impl Default for RetentionConfig {
    fn default() -> Self {
        Self { retention_factor: 2.0, max_retention: Period::hours(72), cleanup_interval: Period::hours(1) }
    }
}

impl RetentionConfig {
    /// How long a retired key stays published. The cap never cuts a living token short.
    pub fn published_for(&self, longest_lifetime: Duration) -> Duration {
        longest_lifetime.mul_f64(self.retention_factor).min(*self.max_retention).max(longest_lifetime)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retention_is_capped_but_never_shorter_than_a_token() {
        let hours = |count| RetentionConfig::default().published_for(*Period::hours(count)).as_secs() / 3600;
        assert_eq!([hours(1), hours(48), hours(100)], [2, 72, 100]);
    }
}
