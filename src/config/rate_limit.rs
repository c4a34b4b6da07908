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
    pub admin_key_failures_per_ip: Rate,
    pub signups_per_ip: Rate,
    pub mail_requests_per_ip: Rate,
    pub magic_links_per_address: Rate,
    pub resets_per_address: Rate,
    pub verifications_per_address: Rate,
    pub code_tries_per_flow: u32,
    pub code_tries_per_account: Rate,
    pub lockout_after: u32,
    pub lockout_min: Period,
    pub lockout_max: Period,
}

impl Default for RateLimitConfig {
    fn default() -> Self {
        Self {
            enabled: true,
            failures_per_account_and_ip: Rate::new(5, Period::minutes(1)),
            failures_per_ip: Rate::new(60, Period::minutes(1)),
            flows_per_ip: Rate::new(600, Period::minutes(1)),
            admin_key_failures_per_ip: Rate::new(5, Period::minutes(1)),
            signups_per_ip: Rate::new(20, Period::hours(1)),
            mail_requests_per_ip: Rate::new(60, Period::minutes(1)),
            magic_links_per_address: Rate::new(5, Period::minutes(15)),
            resets_per_address: Rate::new(3, Period::hours(1)),
            verifications_per_address: Rate::new(5, Period::hours(1)),
            code_tries_per_flow: 5,
            code_tries_per_account: Rate::new(20, Period::hours(24)),
            lockout_after: 10,
            lockout_min: Period::minutes(1),
            lockout_max: Period::hours(1),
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
