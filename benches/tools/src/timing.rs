//! Turns the times that rounds of work took into a rate and percentiles.

use std::time::Duration;

use serde::Serialize;

use crate::Outcome;

#[derive(Debug, Serialize)]
pub struct Timing {
    rounds: usize,
    /// Rounds a second.
    rate: f64,
    /// In milliseconds.
    p50: f64,
    p99: f64,
}

impl Timing {
    pub fn of(mut times: Vec<Duration>, elapsed: Duration) -> Outcome<Self> {
        times.sort_unstable();
        let rounds = times.len();
        let percentile = |percent: usize| {
            let rank = (rounds * percent).div_ceil(100).checked_sub(1).ok_or("no round was completed");
            rank.map(|rank| times[rank].as_secs_f64() * 1000.0)
        };
        Ok(Self {
            rounds,
            rate: rounds as f64 / elapsed.as_secs_f64(),
            p50: percentile(50)?,
            p99: percentile(99)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let times = (1..=200).rev().map(Duration::from_secs).collect();
        let timing = Timing::of(times, Duration::from_secs(4)).unwrap();
        assert_eq!((timing.rate, timing.p50, timing.p99), (50.0, 100_000.0, 198_000.0));
    }

    #[test]
    fn no_work_is_an_error_and_not_a_figure() {
        assert!(Timing::of(Vec::new(), Duration::from_secs(1)).is_err());
    }
}
