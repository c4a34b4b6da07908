//! Keeps this process's parsed keys in step with the database.
//!
//! A snapshot is trusted for a short lease, and whoever changes the keys waits out one lease before reporting
//! success. So a change holds on every replica from the moment it is acknowledged, at no cost to each request.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use tokio::sync::Mutex;

use super::KeySet;
use super::lifecycle::{self, StoredKey};
use crate::kernel::Fault;
use crate::store::{Conn, Db, Kv, MasterKey, meta};

const LEASE: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(5);
const SHARED_FOR: Duration = Duration::from_secs(3600);

#[derive(Clone)]
struct Snapshot {
    keys: Arc<KeySet>,
    version: String,
    checked: Instant,
}

pub struct KeyRing {
    db: Db,
    kv: Kv,
    master: Arc<MasterKey>,
    snapshot: RwLock<Option<Snapshot>>,
    renewing: Mutex<()>,
}

impl KeyRing {
    pub fn new(db: Db, kv: Kv, master: Arc<MasterKey>) -> Self {
        Self { db, kv, master, snapshot: RwLock::default(), renewing: Mutex::default() }
    }

    /// The keys in force. Must not be called with a transaction open.
    pub async fn current(&self) -> Result<Arc<KeySet>, Fault> {
        if let Some(keys) = self.leased() {
            return Ok(keys);
        }
        // The wait for one's turn counts too, or with the database down each request would queue behind all the others.
        let renewal = async {
            let _turn = self.renewing.lock().await;
            match self.leased() {
                Some(keys) => Ok(keys),
                None => self.renew().await,
            }
        };
        tokio::time::timeout(PATIENCE, Box::pin(renewal))
            .await
            .map_err(|_| Fault::unavailable("the signing keys could not be checked in time"))?
    }

    /// The keys in force or, while the database does not answer, the last ones seen. Only for publishing.
    pub async fn last_known(&self) -> Result<Arc<KeySet>, Fault> {
        if let Some(keys) = self.leased() {
            return Ok(keys);
        }
        let Some(stale) = self.snapshot() else { return self.current().await };
        Ok(tokio::time::timeout(Duration::from_secs(1), self.current())
            .await
            .ok()
            .and_then(Result::ok)
            .unwrap_or(stale.keys))
    }

    /// Returns once no replica can still be using keys from before this call.
    pub async fn settle(&self) {
        tokio::time::sleep(LEASE).await;
    }

    fn snapshot(&self) -> Option<Snapshot> {
        self.snapshot.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn leased(&self) -> Option<Arc<KeySet>> {
        let snapshot = self.snapshot.read().unwrap_or_else(PoisonError::into_inner);
        let snapshot = snapshot
            .as_ref()
            .filter(|snapshot| snapshot.checked.elapsed() < LEASE && self.is_timely(snapshot))?;
        Some(Arc::clone(&snapshot.keys))
    }

    fn is_timely(&self, snapshot: &Snapshot) -> bool {
        snapshot.keys.good_until.is_none_or(|until| self.db.now() < until)
    }

    async fn renew(&self) -> Result<Arc<KeySet>, Fault> {
        let checked = Instant::now();
        let version = meta::get(&self.db, lifecycle::VERSION).await?.unwrap_or_default();
        let keys = match self.snapshot().filter(|old| old.version == version && self.is_timely(old)) {
            Some(unchanged) => unchanged.keys,
            None => {
                self.master.follow(&self.db).await?;
                Arc::new(KeySet::parse(&self.fetch(&version).await?, &self.master, self.db.now())?)
            }
        };
        let snapshot = Snapshot { keys: Arc::clone(&keys), version, checked };
        *self.snapshot.write().unwrap_or_else(PoisonError::into_inner) = Some(snapshot);
        Ok(keys)
    }

    /// One replica reads each version from the database and leaves it, sealed, for the others.
    /// That copy is only a cache: when it is missing or unreadable, the database answers.
    async fn fetch(&self, version: &str) -> Result<Vec<StoredKey>, Fault> {
        let name = format!("keys:{version}");
        if let Ok(Some(keys)) = self.kv.get_sealed(&self.master, &name).await {
            return Ok(keys);
        }
        let keys = lifecycle::list(&self.db).await?;
        if let Err(fault) = self.kv.put_sealed(&self.master, &name, &keys, SHARED_FOR).await {
            tracing::warn!(%fault, "could not share the signing keys");
        }
        Ok(keys)
    }
}
