//! What argon2id alone allows: one thread for each core, verifying a hash that Doorward made.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use argon2::{Argon2, PasswordHash, PasswordVerifier};
use serde::Deserialize;

use crate::Outcome;
use crate::timing::Timing;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    seconds: f64,
    password: String,
    /// A PHC string, which carries the parameters.
    hash: String,
}

pub fn measure(plan: Plan) -> Outcome<Timing> {
    let hash = PasswordHash::new(&plan.hash).map_err(|error| format!("the hash is malformed: {error}"))?;
    let (cores, length) =
        (thread::available_parallelism()?.get(), Duration::try_from_secs_f64(plan.seconds)?);
    let start = Instant::now();
    let work = || -> Outcome<Vec<Duration>> {
        let mut times = Vec::new();
        while start.elapsed() < length {
            let began = Instant::now();
            Argon2::default()
                .verify_password(black_box(plan.password.as_bytes()), &hash)
                .map_err(|error| format!("the password does not verify: {error}"))?;
            times.push(began.elapsed());
        }
        Ok(times)
    };
    let times = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().map_err(|_| "a worker died")?)
            .collect::<Outcome<Vec<_>>>()
    })?;
    Timing::of(times.concat(), start.elapsed())
}
