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

/// A PHC string, or a bcrypt hash.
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
    /// With a hash to store instead, if the old one is of another scheme.
    Right {
        modern: Option<PasswordHash>,
    },
}

pub struct Hasher {
    workers: Arc<Semaphore>,
    waiting: Semaphore,
}

/// One worker, reserved.
pub struct Turn {
    _permit: OwnedSemaphorePermit,
}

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
        Ok(Turn { _permit: Arc::clone(&self.workers).acquire_owned().await.map_err(Fault::internal)? })
    }

    pub async fn hash(&self, password: NewPassword) -> Result<PasswordHash, Fault> {
        Ok(self.turn().await?.run(move || hash(&password.0)).await?.0)
    }
}

impl Turn {
    /// Takes as long without a hash as with one, so that the time does not tell who has an account.
    pub async fn verify(
        self,
        password: &Secret,
        stored: Option<&PasswordHash>,
    ) -> Result<(Verdict, Self), Fault> {
        let (password, stored) = (password.clone(), stored.cloned());
        self.run(move || verify(&password, stored.as_ref())).await
    }

    async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
    ) -> Result<(T, Self), Fault> {
        // The turn goes with the work: a caller who hangs up must not free a worker that is still busy.
        tokio::task::spawn_blocking(move || Ok((work()?, self))).await?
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
    if stored.expose().starts_with("$2") {
        // bcrypt hashes come from systems that did not normalise.
        let right = bcrypt::verify(password.expose(), stored.expose())
            .map_err(|_| Fault::internal("a bcrypt hash is malformed"))?;
        return Ok(if right { Verdict::Right { modern: Some(hash(password)?) } } else { Verdict::Wrong });
    }
    let parsed = argon2::PasswordHash::new(stored.expose()).map_err(Fault::internal)?;
    let right = Argon2::default().verify_password(normalise(password).as_bytes(), &parsed).is_ok();
    Ok(if right { Verdict::Right { modern: None } } else { Verdict::Wrong })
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
