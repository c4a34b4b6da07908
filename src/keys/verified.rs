//! Remembers which tokens bore a good signature, since a service presents the same one again and again.
//!
//! It belongs to one key set and goes with it. Expiry and revocation are not its business, and are checked every time.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use aws_lc_rs::digest;

/// Two generations of this many take about 1 MB.
const GENERATION: usize = 28_000;

/// Half of a token's SHA-256.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mark([u8; 16]);

impl Mark {
    pub fn of(token: &str) -> Self {
        let hash = digest::digest(&digest::SHA256, token.as_bytes());
        Self(std::array::from_fn(|at| hash.as_ref()[at]))
    }
}

/// The newer generation, and the older.
#[derive(Default)]
pub struct Verified(Mutex<[HashSet<Mark>; 2]>);

impl Verified {
    pub fn contains(&self, mark: Mark) -> bool {
        self.generations().iter().any(|generation| generation.contains(&mark))
    }

    pub fn insert(&self, mark: Mark) {
        let [newer, older] = &mut *self.generations();
        if newer.len() >= GENERATION {
            *older = std::mem::take(newer);
        }
        newer.insert(mark);
    }

    fn generations(&self) -> MutexGuard<'_, [HashSet<Mark>; 2]> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_are_forgotten() {
        let (verified, mark) = (Verified::default(), |number: usize| Mark::of(&number.to_string()));
        (0..=2 * GENERATION).for_each(|number| verified.insert(mark(number)));
        assert_eq!(
            [0, GENERATION, 2 * GENERATION].map(|number| verified.contains(mark(number))),
            [false, true, true]
        );
    }
}
