//! The master key: seals values with AES-256-GCM and keys short hashes, each with a key derived from it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use super::key_file::KeyFile;
use super::{Conn, Db, Lock, meta};
use crate::config::KeysConfig;
use crate::kernel::{Digest, Fault, Secret, base64url};

const FORMAT: &str = "v1";
pub(super) const ID_IN_DATABASE: &str = "master_key_id";

/// The key in use, and while this process lives, those that `keys rekey` has replaced.
pub struct MasterKey {
    pub(super) config: KeysConfig,
    keys: RwLock<(Arc<Key>, Vec<Arc<Key>>)>,
    /// The database has moved on to a key that this machine lacks.
    is_outdated: AtomicBool,
}

pub(super) struct Key {
    pub id: String,
    sealing: RandomizedNonceKey,
    hashing: hmac::Key,
}

impl MasterKey {
    /// Loads the key and checks that it is this database's. One is made only for a database that has none yet.
    pub async fn load(config: &KeysConfig, db: &Db) -> Result<Self, Fault> {
        let tx = db.begin_with(Lock::Keys).await?;
        let expected = meta::get(&tx, ID_IN_DATABASE).await?;
        let key = find(config, expected.as_deref())?;
        if expected.is_none() {
            meta::set(&tx, ID_IN_DATABASE, &key.id).await?;
        }
        tx.commit().await?;
        Ok(Self {
            config: config.clone(),
            keys: RwLock::new((Arc::new(key), Vec::new())),
            is_outdated: AtomicBool::new(false),
        })
    }

    /// Takes up the new key after a rekey, or fails if this machine does not have it.
    pub async fn follow(&self, conn: &impl Conn) -> Result<(), Fault> {
        let expected = meta::get(conn, ID_IN_DATABASE).await?.filter(|id| *id != self.current().id);
        let found = expected.map(|id| find(&self.config, Some(&id))).transpose();
        self.is_outdated.store(found.is_err(), Ordering::Relaxed);
        if let Some(key) = found.map_err(Fault::unavailable)? {
            self.adopt(key);
        }
        Ok(())
    }

    pub(super) fn adopt(&self, key: Key) {
        let (current, former) = &mut *self.keys.write().unwrap_or_else(PoisonError::into_inner);
        former.push(std::mem::replace(current, Arc::new(key)));
    }

    pub(super) fn has_changed(&self) -> bool {
        !self.keys.read().unwrap_or_else(PoisonError::into_inner).1.is_empty()
    }

    fn current(&self) -> Arc<Key> {
        Arc::clone(&self.keys.read().unwrap_or_else(PoisonError::into_inner).0)
    }

    /// `v1.<key id>.<nonce and ciphertext>`. It opens only in the same `context`, so it cannot be moved to another row.
    pub fn seal(&self, context: &str, plain: &[u8]) -> Result<String, Fault> {
        if self.is_outdated.load(Ordering::Relaxed) {
            return Err(Fault::unavailable(
                "the master key has been replaced, and this server lacks the new one",
            ));
        }
        self.current().seal(context, plain)
    }

    pub fn open(&self, context: &str, sealed: &str) -> Result<Vec<u8>, Fault> {
        let (current, former) = &*self.keys.read().unwrap_or_else(PoisonError::into_inner);
        let plain = [current].into_iter().chain(former).find_map(|key| key.open(context, sealed));
        plain.ok_or_else(|| {
            Fault::internal("a sealed value is damaged, or was sealed with another master key")
        })
    }

    pub fn open_secret(&self, context: &str, sealed: &str) -> Result<Secret, Fault> {
        String::from_utf8(self.open(context, sealed)?)
            .map(Secret::from)
            .map_err(|_| Fault::internal("a sealed secret is not text"))
    }

    pub(super) fn is_current(&self, sealed: &str) -> bool {
        sealed.starts_with(&self.current().prefix())
    }

    /// A hash that cannot be computed, or reversed by guessing, without the master key.
    pub fn keyed_hash(&self, context: &str, text: &str) -> Digest {
        Digest::stored(base64url(hmac::sign(
            &self.current().hashing,
            format!("{context}\0{text}").as_bytes(),
        )))
    }
}

impl Key {
    pub fn new(bytes: &[u8; 32]) -> Result<Self, Fault> {
        let root = hmac::Key::new(hmac::HMAC_SHA256, bytes);
        let derive = |label: &str| hmac::sign(&root, label.as_bytes());
        Ok(Self {
            id: base64url(&derive("id").as_ref()[..6]),
            sealing: RandomizedNonceKey::new(&AES_256_GCM, derive("sealing").as_ref())
                .map_err(Fault::internal)?,
            hashing: hmac::Key::new(hmac::HMAC_SHA256, derive("hashing").as_ref()),
        })
    }

    fn prefix(&self) -> String {
        format!("{FORMAT}.{}.", self.id)
    }

    fn seal(&self, context: &str, plain: &[u8]) -> Result<String, Fault> {
        let mut body = plain.to_vec();
        let nonce =
            self.sealing.seal_in_place_append_tag(Aad::from(context), &mut body).map_err(Fault::internal)?;
        Ok(self.prefix() + &base64url([nonce.as_ref().as_slice(), &body].concat()))
    }

    fn open(&self, context: &str, sealed: &str) -> Option<Vec<u8>> {
        let mut bytes = BASE64_URL_SAFE_NO_PAD.decode(sealed.strip_prefix(&self.prefix())?).ok()?;
        let (nonce, body) = bytes.split_at_mut_checked(NONCE_LEN)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
        Some(self.sealing.open_in_place(nonce, Aad::from(context), body).ok()?.to_vec())
    }
}

/// The key with the `expected` id, or for a new database any key.
fn find(config: &KeysConfig, expected: Option<&str>) -> Result<Key, Fault> {
    let (file, successor) = (KeyFile::current(config), KeyFile::successor(config));
    let (source, bytes) = match &config.master_key {
        Some(given) => ("keys.master_key".to_owned(), KeysConfig::decode_master_key(given.expose())),
        None => {
            // A rekey was interrupted after its commit, or is just finishing.
            if let Some(bytes) = successor.read()?
                && expected == Some(&Key::new(&bytes)?.id)
            {
                successor.replace(&file)?;
            }
            (file.to_string(), file.read()?)
        }
    };
    match (bytes.as_ref().map(Key::new).transpose()?, expected) {
        (None, None) => Key::new(&file.generate()?),
        (None, Some(_)) => Err(Fault::internal(format!(
            "this database is sealed with a master key, but {source} is missing; \
             copy that file from where Doorward first ran, or set keys.master_key"
        ))),
        (Some(key), Some(id)) if key.id != id => Err(Fault::internal(format!(
            "{source} (id {}) is not the master key that this database is sealed with (id {id}); \
             use the key from where Doorward first ran, or from the last `keys rekey`",
            key.id
        ))),
        (Some(key), _) => Ok(key),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sealed_value_opens_only_with_its_key_and_context() {
        let (key, other) = (Key::new(&[1; 32]).unwrap(), Key::new(&[2; 32]).unwrap());
        let sealed = key.seal("here", b"plain").unwrap();
        assert_eq!(key.open("here", &sealed).unwrap(), b"plain");
        assert_eq!(key.open("there", &sealed), None);
        assert_eq!(other.open("here", &sealed.replace(&key.id, &other.id)), None);
        assert_eq!(key.open("here", &sealed[..sealed.len() - 4]), None);
    }
}
