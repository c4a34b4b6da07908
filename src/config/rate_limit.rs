//! `[auth.rate_limit]`: how often things may be tried.

use serde::Deserialize;

use crate::kernel::{Malformed, Period};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RateLimitConfig {
    pub enabled: bool,
    pub failures_per_account_and_ip: Rate,
    pub failures_per_ip: Rate,
    pub flows_per_ip: Rate,
}

impl Default for RateLimitConfig {
    fn default() -> Self {
        Self {
            enabled: true,
            failures_per_account_and_ip: Rate::new(5, Period::minutes(1)),
            failures_per_ip: Rate::new(60, Period::minutes(1)),
            flows_per_ip: Rate::new(600, Period::minutes(1)),
        }
    }
}

/// So many in so long, written `5/1m`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Rate {
    pub count: u32,
    pub window: Period,
}

impl Rate {
    pub const fn new(count: u32, window: Period) -> Self {
        Self { count, window }
    }
}

impl TryFrom<String> for Rate {
    type Error = Malformed;

    fn try_from(text: String) -> Result<Self, Malformed> {
        text.split_once('/')
            .and_then(|(count, window)| Some(Self::new(count.trim().parse().ok()?, window.parse().ok()?)))
            .filter(|rate| rate.count > 0)
            .ok_or_else(|| Malformed::because("must be a count above zero and a duration, such as \"5/1m\""))
    }
}
