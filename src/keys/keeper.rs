//! Changes the signing keys: rotation, revocation and import.

use std::time::Duration;

use doorward_entity::signing_key::Entity;
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel};
use serde_json::json;
use uuid::Uuid;

use super::KeyError;
use super::lifecycle::{JWKS_MAX_AGE, State, StoredKey, VERSION, list};
use super::material::PrivateKey;
use crate::audit::{Action, Event, Origin};
use crate::config::Settings;
use crate::kernel::{Algorithm, Fault, Secret};
use crate::store::{Conn, Db, Lock, MasterKey, Tx, meta};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// When the rotation interval has passed.
    Scheduled,
    /// As soon as every verifier has had time to fetch the next key.
    Soon,
    Now,
}

/// What changing the keys takes.
pub struct Keeper<'a> {
    pub db: &'a Db,
    pub master: &'a MasterKey,
    pub settings: &'a Settings,
    /// Of any token that may be issued under today's settings.
    pub longest_lifetime: Duration,
    pub origin: &'a Origin,
}

impl Keeper<'_> {
    /// Makes the keys that are missing and rotates those that are due. Safe to run anywhere at any time.
    pub async fn rotate(&self, urgency: Urgency) -> Result<(), Fault> {
        for algorithm in Algorithm::ALL {
            self.rotate_one(algorithm, urgency).await?;
        }
        Ok(())
    }

    /// Forgets a key altogether. A current one is first rotated out, so that there is always a key to sign with.
    pub async fn revoke(&self, kid: &str) -> Result<(), KeyError> {
        loop {
            let tx = self.db.begin_with(Lock::Keys).await?;
            let key = list(&tx)
                .await?
                .into_iter()
                .find(|key| key.kid == kid)
                .ok_or_else(|| KeyError::Unknown(kid.to_owned()))?;
            if key.state() != State::Current {
                Entity::delete_by_id(kid).exec(&tx).await.map_err(Fault::from)?;
                Event::new(Action::KeyRevoke, kid).record(&tx, self.origin).await?;
                commit(tx).await?;
                return Ok(self.rotate_one(key.algorithm, Urgency::Scheduled).await?);
            }
            drop(tx);
            self.rotate_one(key.algorithm, Urgency::Now).await?;
        }
    }

    /// The key takes the place of the next one of its algorithm, which has never signed.
    pub async fn import(&self, pem: &Secret, kid: Option<String>, urgency: Urgency) -> Result<(), KeyError> {
        let key = PrivateKey::from_pem(pem.expose()).ok_or(KeyError::Unusable)?;
        if kid
            .as_ref()
            .is_some_and(|kid| !(1..=128).contains(&kid.len()) || !kid.chars().all(|c| c.is_ascii_graphic()))
        {
            return Err(KeyError::OddId);
        }
        let (thumbprint, jwk) = key.public();
        let kid = kid.unwrap_or(thumbprint);
        let material = jwk.get("n").or(jwk.get("x")).map(ToString::to_string).unwrap_or_default();

        let tx = self.db.begin_with(Lock::Keys).await?;
        if let Some(twin) =
            list(&tx).await?.into_iter().find(|old| old.kid == kid || old.public_key.contains(&material))
        {
            return Err(KeyError::Exists(twin.kid));
        }
        if let Some(next) = Pair::read(&tx, key.algorithm()).await?.next {
            Entity::delete_by_id(next.kid).exec(&tx).await.map_err(Fault::from)?;
        }
        Event::new(Action::KeyImport, &kid).record(&tx, self.origin).await?;
        self.add(&tx, &key, Some(kid)).await?;
        commit(tx).await?;
        Ok(self.rotate_one(key.algorithm(), urgency).await?)
    }

    async fn rotate_one(&self, algorithm: Algorithm, urgency: Urgency) -> Result<(), Fault> {
        let seen = Pair::read(self.db, algorithm).await?;
        let wanted = usize::from(seen.next.is_none()) + usize::from(self.is_due(&seen, urgency));
        let lifetime_grew =
            seen.current.as_ref().is_some_and(|key| key.longest_lifetime < self.longest_lifetime);
        if wanted == 0 && !lifetime_grew && urgency == Urgency::Scheduled {
            return Ok(());
        }
        let fresh = generate(algorithm, wanted).await?;
        let tx = self.db.begin_with(Lock::Keys).await?;
        let pair = Pair::read(&tx, algorithm).await?;
        if pair.kids() != seen.kids() {
            // Another process has just done this very rotation.
            return Ok(());
        }
        self.advance(&tx, pair, fresh, urgency).await?;
        commit(tx).await
    }

    fn is_due(&self, pair: &Pair, urgency: Urgency) -> bool {
        let now = self.db.now();
        let ripe = |next: &StoredKey| match urgency {
            Urgency::Scheduled => next.activates_at(self.settings).is_some_and(|at| at <= now),
            Urgency::Soon => next.created_at + JWKS_MAX_AGE <= now,
            Urgency::Now => true,
        };
        pair.current.is_none() || pair.next.as_ref().is_some_and(ripe)
    }

    /// Uses up `fresh`: one key fills an empty next place, and one more means a rotation.
    async fn advance(
        &self,
        tx: &Tx,
        pair: Pair,
        mut fresh: Vec<PrivateKey>,
        urgency: Urgency,
    ) -> Result<(), Fault> {
        let mut next = match pair.next {
            Some(next) => next,
            None => {
                self.add(tx, &fresh.pop().ok_or_else(|| Fault::internal("no key was generated"))?, None)
                    .await?
            }
        };
        if let Some(successor) = fresh.pop() {
            self.activate(tx, next, pair.current).await?;
            return self.add(tx, &successor, None).await.map(drop);
        }
        if urgency == Urgency::Soon {
            next.due_at = Some(next.created_at + JWKS_MAX_AGE);
            save(tx, &next).await?;
            Event::new(Action::KeySchedule, &next.kid)
                .metadata(json!({"at": next.due_at}))
                .record(tx, self.origin)
                .await?;
        }
        if let Some(mut current) = pair.current {
            current.longest_lifetime = current.longest_lifetime.max(self.longest_lifetime);
            save(tx, &current).await?;
        }
        Ok(())
    }

    async fn activate(&self, tx: &Tx, mut key: StoredKey, outgoing: Option<StoredKey>) -> Result<(), Fault> {
        key.activated_at = Some(tx.now());
        key.longest_lifetime = self.longest_lifetime;
        save(tx, &key).await?;
        let Some(mut outgoing) = outgoing else { return Ok(()) };
        let lifetime = outgoing.longest_lifetime.max(self.longest_lifetime);
        outgoing.retired_at = Some(tx.now());
        outgoing.published_until =
            Some(tx.now() + self.settings.auth.jwt.secret_retention.published_for(lifetime));
        outgoing.private_key = None;
        save(tx, &outgoing).await?;
        Event::new(Action::KeyRotate, &key.kid)
            .metadata(json!({"retired": outgoing.kid}))
            .record(tx, self.origin)
            .await
    }

    async fn add(&self, tx: &Tx, key: &PrivateKey, kid: Option<String>) -> Result<StoredKey, Fault> {
        self.master.follow(tx).await?;
        let (thumbprint, mut jwk) = key.public();
        let kid = kid.unwrap_or(thumbprint);
        jwk["kid"] = json!(kid);
        let stored = StoredKey {
            private_key: Some(self.master.seal(&kid, &key.to_pkcs8()?)?),
            kid,
            algorithm: key.algorithm(),
            public_key: jwk.to_string(),
            longest_lifetime: Duration::ZERO,
            created_at: tx.now(),
            due_at: None,
            activated_at: None,
            retired_at: None,
            published_until: None,
        };
        Entity::insert(stored.to_row().into_active_model()).exec_without_returning(tx).await?;
        Ok(stored)
    }
}

/// The two live keys of one algorithm.
struct Pair {
    current: Option<StoredKey>,
    next: Option<StoredKey>,
}

impl Pair {
    async fn read(conn: &impl Conn, algorithm: Algorithm) -> Result<Self, Fault> {
        let keys = list(conn).await?;
        let find =
            |state| keys.iter().find(|key| key.algorithm == algorithm && key.state() == state).cloned();
        Ok(Self { current: find(State::Current), next: find(State::Next) })
    }

    fn kids(&self) -> [Option<&str>; 2] {
        [&self.current, &self.next].map(|key| key.as_ref().map(|key| key.kid.as_str()))
    }
}

/// Slow, so done before any transaction opens.
async fn generate(algorithm: Algorithm, count: usize) -> Result<Vec<PrivateKey>, Fault> {
    tokio::task::spawn_blocking(move || (0..count).map(|_| PrivateKey::generate(algorithm)).collect()).await?
}

async fn save(tx: &Tx, key: &StoredKey) -> Result<(), Fault> {
    Entity::update(key.to_row().into_active_model().reset_all()).exec(tx).await?;
    Ok(())
}

/// Tells every replica to load the keys again.
pub async fn announce_change(tx: &Tx) -> Result<(), Fault> {
    meta::set(tx, VERSION, &Uuid::now_v7().to_string()).await
}

async fn commit(tx: Tx) -> Result<(), Fault> {
    announce_change(&tx).await?;
    tx.commit().await
}
