//! The life of a signing key: next, then current, then retired, then forgotten.
//!
//! Each algorithm has one current key and one next key, which is published a rotation interval before it signs.

use std::time::Duration;

use doorward_entity::signing_key::{Column, Entity, Model};
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel, QueryOrder};
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::material::PrivateKey;
use crate::audit::{Action, Event, Origin};
use crate::config::Settings;
use crate::kernel::{Algorithm, Fault, Timestamp};
use crate::store::{self, Conn, Db, Lock, MasterKey, Tx, meta, parsed};

/// Changes with every change to the keys, so that replicas know when to load them again.
pub(super) const VERSION: &str = "signing_keys_version";

/// How long verifiers are told that they may keep the key set.
pub const JWKS_MAX_AGE: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum State {
    Next,
    Current,
    Retired,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredKey {
    pub kid: String,
    pub algorithm: Algorithm,
    pub(super) public_key: String,
    pub(super) private_key: Option<String>,
    longest_lifetime: Duration,
    pub created_at: Timestamp,
    due_at: Option<Timestamp>,
    pub activated_at: Option<Timestamp>,
    pub retired_at: Option<Timestamp>,
    pub published_until: Option<Timestamp>,
}

impl StoredKey {
    pub fn state(&self) -> State {
        match (self.activated_at, self.retired_at) {
            (_, Some(_)) => State::Retired,
            (Some(_), None) => State::Current,
            (None, None) => State::Next,
        }
    }

    pub fn is_published(&self, now: Timestamp) -> bool {
        self.published_until.is_none_or(|until| now < until)
    }

    /// When a next key starts to sign.
    pub fn activates_at(&self, settings: &Settings) -> Option<Timestamp> {
        let scheduled = self.created_at + settings.keys.rotation_interval;
        (self.state() == State::Next).then(|| self.due_at.map_or(scheduled, |due| due.min(scheduled)))
    }

    fn from_row(row: Model) -> Result<Self, Fault> {
        Ok(Self {
            algorithm: parsed(&row.algorithm)?,
            kid: row.kid,
            public_key: row.public_key,
            private_key: row.private_key,
            longest_lifetime: Duration::from_secs(row.longest_lifetime.unsigned_abs()),
            created_at: Timestamp::from_millis(row.created_at),
            due_at: row.due_at.map(Timestamp::from_millis),
            activated_at: row.activated_at.map(Timestamp::from_millis),
            retired_at: row.retired_at.map(Timestamp::from_millis),
            published_until: row.published_until.map(Timestamp::from_millis),
        })
    }

    fn to_row(&self) -> Model {
        Model {
            kid: self.kid.clone(),
            algorithm: self.algorithm.to_string(),
            public_key: self.public_key.clone(),
            private_key: self.private_key.clone(),
            longest_lifetime: self.longest_lifetime.as_secs().cast_signed(),
            created_at: self.created_at.millis(),
            due_at: self.due_at.map(Timestamp::millis),
            activated_at: self.activated_at.map(Timestamp::millis),
            retired_at: self.retired_at.map(Timestamp::millis),
            published_until: self.published_until.map(Timestamp::millis),
        }
    }
}

pub async fn list(conn: &impl Conn) -> Result<Vec<StoredKey>, Fault> {
    let newest_first = Entity::find().order_by_desc(Column::Algorithm).order_by_desc(Column::CreatedAt);
    newest_first.all(conn).await?.into_iter().map(StoredKey::from_row).collect()
}

/// Forgets retired keys once no `id_token_hint` that they signed can still matter.
pub async fn forget_old(db: &Db, settings: &Settings) -> Result<u64, Fault> {
    let hints_arrive_for = settings.auth.jwt.refresh_max_age.max(settings.auth.session.ttl);
    store::sweep::<Entity>(db, Column::Kid, Column::PublishedUntil, db.now() - hints_arrive_for).await
}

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
            let seen = Pair::read(self.db, algorithm).await?;
            let wanted = usize::from(seen.next.is_none()) + usize::from(self.is_due(&seen, urgency));
            let lifetime_grew =
                seen.current.as_ref().is_some_and(|key| key.longest_lifetime < self.longest_lifetime);
            if wanted == 0 && !lifetime_grew && urgency == Urgency::Scheduled {
                continue;
            }
            let fresh = generate(algorithm, wanted).await?;
            let tx = self.db.begin_with(Lock::Keys).await?;
            let pair = Pair::read(&tx, algorithm).await?;
            // Otherwise another process has just done this very rotation.
            if pair.kids() == seen.kids() {
                self.advance(&tx, pair, fresh, urgency).await?;
                commit(tx).await?;
            }
        }
        Ok(())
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
                self.add(tx, &fresh.pop().ok_or_else(|| Fault::internal("no key was generated"))?).await?
            }
        };
        if let Some(successor) = fresh.pop() {
            self.activate(tx, next, pair.current).await?;
            return self.add(tx, &successor).await.map(drop);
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

    async fn add(&self, tx: &Tx, key: &PrivateKey) -> Result<StoredKey, Fault> {
        let (kid, jwk) = key.public();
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

async fn commit(tx: Tx) -> Result<(), Fault> {
    meta::set(&tx, VERSION, &Uuid::now_v7().to_string()).await?;
    tx.commit().await
}
