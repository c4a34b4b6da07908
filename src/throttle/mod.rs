//! Rate limits. Their counters are in [`Kv`], so replicas share them.

use std::net::IpAddr;
use std::time::Duration;

use ipnet::IpNet;

use crate::config::{Rate, RateLimitConfig};
use crate::kernel::{Clock, Digest, Fault, Timestamp};
use crate::store::Kv;

#[derive(Debug, thiserror::Error)]
pub enum ThrottleError {
    #[error("too many attempts; try again in {} s", .retry_after.as_secs())]
    Limited { retry_after: Duration },
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// One thing that is counted.
#[derive(Clone, Copy)]
pub enum Limit<'a> {
    FailuresForAccount(&'a str, Option<IpAddr>),
    Failures(Option<IpAddr>),
    Flows(Option<IpAddr>),
}

pub struct Throttle {
    kv: Kv,
    clock: Clock,
    config: RateLimitConfig,
}

impl Throttle {
    pub fn new(kv: Kv, clock: Clock, config: RateLimitConfig) -> Self {
        Self { kv, clock, config }
    }

    /// Counts one use against each limit, or against none if one of them is used up.
    ///
    /// Guesses are counted before they are judged, so that a limit holds when they arrive in parallel.
    pub async fn spend(&self, limits: &[Limit<'_>]) -> Result<(), ThrottleError> {
        for (index, limit) in limits.iter().enumerate() {
            if let Some(resets_at) = self.add(*limit, 1, 0).await? {
                self.refund(&limits[..=index]).await?;
                return Err(self.limited(resets_at));
            }
        }
        Ok(())
    }

    /// Takes back a use that turned out not to count, such as a right guess.
    pub async fn refund(&self, limits: &[Limit<'_>]) -> Result<(), Fault> {
        for limit in limits {
            self.add(*limit, -1, 0).await?;
        }
        Ok(())
    }

    /// Refuses early what [`Self::spend`] would refuse, before any costly work.
    pub async fn check(&self, limits: &[Limit<'_>]) -> Result<(), ThrottleError> {
        for limit in limits {
            if let Some(resets_at) = self.add(*limit, 0, 1).await? {
                return Err(self.limited(resets_at));
            }
        }
        Ok(())
    }

    /// Moves a counter, and says when it resets if it then has less than `room` left.
    async fn add(&self, limit: Limit<'_>, amount: i32, room: u32) -> Result<Option<Timestamp>, Fault> {
        if !self.config.enabled {
            return Ok(None);
        }
        let (name, rate) = self.counter(limit);
        let count =
            self.kv.add(&format!("rate:{}", Digest::of(&name).as_str()), amount, *rate.window).await?;
        Ok((count.value + room > rate.count).then_some(count.resets_at))
    }

    fn counter(&self, limit: Limit<'_>) -> (String, Rate) {
        let config = &self.config;
        match limit {
            Limit::FailuresForAccount(account, ip) => {
                (format!("account-failures {} {account}", network(ip)), config.failures_per_account_and_ip)
            }
            Limit::Failures(ip) => (format!("failures {}", network(ip)), config.failures_per_ip),
            Limit::Flows(ip) => (format!("flows {}", network(ip)), config.flows_per_ip),
        }
    }

    fn limited(&self, until: Timestamp) -> ThrottleError {
        let seconds = until.since(self.clock.now()).as_secs_f64().ceil().max(1.0);
        ThrottleError::Limited { retry_after: Duration::from_secs_f64(seconds) }
    }
}

/// One IPv6 subscriber has a whole /64 to rotate through.
fn network(ip: Option<IpAddr>) -> String {
    match ip.map(|ip| ip.to_canonical()) {
        Some(ip @ IpAddr::V6(_)) => IpNet::new_assert(ip, 64).trunc().to_string(),
        Some(ip @ IpAddr::V4(_)) => ip.to_string(),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ipv6_counts_by_subnet_and_mapped_ipv4_by_address() {
        let of = |text: &str| network(Some(text.parse().unwrap()));
        assert_eq!(of("2001:db8:0:1::1"), of("2001:db8:0:1:ffff::2"));
        assert_ne!(of("2001:db8:0:1::1"), of("2001:db8:0:2::1"));
        assert_eq!(of("::ffff:192.0.2.1"), "192.0.2.1");
    }
}
