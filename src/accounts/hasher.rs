//! Password hashing on a bounded pool, so that a flood of sign-ins neither exhausts memory nor stalls other requests.

use std::num::NonZero;
use std::sync::Arc;

use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::NewPassword;
use super::password::{MOST_BYTES, normalise};
use crate::kernel::{Fault, Secret};

/// Each worker holds 19 MiB while it runs.
const MOST_WORKERS: usize = 8;
const WAITING_PER_WORKER: usize = 128;

/// A PHC string.
#[derive(Clone, Debug)]
pub struct PasswordHash(Secret);

impl PasswordHash {
    pub fn stored(text: String) -> Self {
        Self(text.into())
    }

    pub fn expose(&self) -> &str {
        self.0.expose()
    }
}

pub enum Verdict {
    Wrong,
    Right,
}

pub struct Hasher {
    workers: Arc<Semaphore>,
    waiting: Semaphore,
}

/// One worker, reserved.
pub struct Turn(OwnedSemaphorePermit);

impl Default for Hasher {
    fn default() -> Self {
        let workers = std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_WORKERS);
        Self {
            workers: Arc::new(Semaphore::new(workers)),
            waiting: Semaphore::new(workers * WAITING_PER_WORKER),
        }
    }
}

impl Hasher {
    /// Waits for a worker, unless too many wait already.
    pub async fn turn(&self) -> Result<Turn, Fault> {
        let _place = self
            .waiting
            .try_acquire()
            .map_err(|_| Fault::unavailable("too many passwords are waiting to be hashed"))?;
        Ok(Turn(Arc::clone(&self.workers).acquire_owned().await.map_err(Fault::internal)?))
    }

    pub async fn hash(&self, password: NewPassword) -> Result<PasswordHash, Fault> {
        self.turn().await?.run(move || hash(&password.0)).await
    }
}

impl Turn {
    /// Takes as long without a hash as with one, so that the time does not tell who has an account.
    pub async fn verify(self, password: &Secret, stored: Option<&PasswordHash>) -> Result<Verdict, Fault> {
        let (password, stored) = (password.clone(), stored.cloned());
        self.run(move || verify(&password, stored.as_ref())).await
    }

    async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, Fault> {
        // The permit goes with the work: a caller who hangs up must not free a worker that is still busy.
        let permit = self.0;
        tokio::task::spawn_blocking(move || (work(), permit).0).await?
    }
}

fn hash(password: &Secret) -> Result<PasswordHash, Fault> {
    let hash = Argon2::default().hash_password(normalise(password).as_bytes()).map_err(Fault::internal)?;
    Ok(PasswordHash::stored(hash.to_string()))
}

fn verify(password: &Secret, stored: Option<&PasswordHash>) -> Result<Verdict, Fault> {
    if password.expose().len() > MOST_BYTES {
        return Ok(Verdict::Wrong);
    }
    let Some(stored) = stored else { return hash(password).map(|_| Verdict::Wrong) };
    let parsed = argon2::PasswordHash::new(stored.expose()).map_err(Fault::internal)?;
    let right = Argon2::default().verify_password(normalise(password).as_bytes(), &parsed).is_ok();
    Ok(if right { Verdict::Right } else { Verdict::Wrong })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_full_queue_refuses_instead_of_growing() {
        let hasher = Hasher { workers: Arc::new(Semaphore::new(1)), waiting: Semaphore::new(1) };
        let busy = hasher.turn().await.unwrap();
        let mut queued = Box::pin(hasher.turn());
        assert!(futures_util::poll!(&mut queued).is_pending());
        assert!(matches!(hasher.turn().await, Err(Fault::Unavailable(_))));
        drop(busy);
        assert!(queued.await.is_ok());
    }
}
