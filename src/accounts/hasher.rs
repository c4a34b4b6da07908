//! Password hashing on a bounded pool, so that a flood of sign-ins neither exhausts memory nor stalls other requests.

use std::num::NonZero;
use std::sync::Arc;

use argon2::{Argon2, PasswordHasher};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::NewPassword;
use super::password::normalise;
use super::schemes::Scheme;
use crate::kernel::{Fault, Malformed, Secret};

/// Each worker holds 19 MiB while it runs.
const MOST_WORKERS: usize = 8;
const WAITING_PER_WORKER: usize = 128;

/// In one of the forms that [`Scheme`] reads.
#[derive(Clone, Debug)]
pub struct PasswordHash(Secret);

impl PasswordHash {
    pub fn stored(text: String) -> Self {
        Self(text.into())
    }

    /// Another system's hash, if we can check it and can afford to.
    pub fn imported(text: String) -> Result<Self, Malformed> {
        text.parse::<Scheme>().map(|_| Self::stored(text))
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

/// We normalise passwords and other systems do not. An argon2 hash may be either's, so both spellings are tried.
fn verify(password: &Secret, stored: Option<&PasswordHash>) -> Result<Verdict, Fault> {
    let (typed, normal) = (password.expose(), normalise(password));
    let Some(stored) = stored else {
        (0..=usize::from(typed != normal)).try_for_each(|_| hash(password).map(drop))?;
        return Ok(Verdict::Wrong);
    };
    let scheme: Scheme =
        stored.expose().parse().map_err(|why| Fault::internal(format!("a stored password {why}")))?;
    let by_normal = scheme.is_argon2() && scheme.accepts(&normal)?;
    Ok(if by_normal && scheme.is_current() {
        Verdict::Right { modern: None }
    } else if by_normal || ((typed != normal || !scheme.is_argon2()) && scheme.accepts(typed)?) {
        Verdict::Right { modern: Some(hash(password)?) }
    } else {
        Verdict::Wrong
    })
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
