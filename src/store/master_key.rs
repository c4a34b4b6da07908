//! The master key: seals values with AES-256-GCM and keys short hashes, each with a key derived from it.

use std::io::{ErrorKind, Write};
use std::path::Path;

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

use super::{Db, Lock, meta, private_dir};
use crate::config::KeysConfig;
use crate::kernel::{Digest, Fault, base64url};

const FORMAT: &str = "v1";
const ID_IN_DATABASE: &str = "master_key_id";

pub struct MasterKey {
    id: String,
    sealing: RandomizedNonceKey,
    hashing: hmac::Key,
}

impl MasterKey {
    /// Loads the key and checks that it is this database's. One is made only for a database that has none yet.
    pub async fn load(config: &KeysConfig, db: &Db) -> Result<Self, Fault> {
        let file = config.dir.join("master.key");
        let tx = db.begin_with(Lock::Keys).await?;
        let expected = meta::get(&tx, ID_IN_DATABASE).await?;
        let (source, text) = match &config.master_key {
            Some(given) => ("keys.master_key".to_owned(), Some(given.expose().to_owned())),
            None => (file.display().to_string(), read(&file)?),
        };
        let bytes = match text {
            Some(text) => KeysConfig::decode_master_key(&text)
                .ok_or_else(|| Fault::internal(format!("{source} {}", KeysConfig::MASTER_KEY_FORMAT)))?,
            None if expected.is_none() => generate(&file)?,
            None => {
                return Err(Fault::internal(format!(
                    "this database is sealed with a master key, but {source} is missing; \
                     copy that file from where Doorward first ran, or set keys.master_key"
                )));
            }
        };
        let key = Self::from_bytes(&bytes)?;
        match expected {
            None => meta::set(&tx, ID_IN_DATABASE, &key.id).await?,
            Some(id) if id == key.id => {}
            Some(id) => {
                return Err(Fault::internal(format!(
                    "{source} (id {}) is not the master key that this database is sealed with (id {id}); \
                     use the key from where Doorward first ran",
                    key.id
                )));
            }
        }
        tx.commit().await?;
        Ok(key)
    }

    fn from_bytes(bytes: &[u8; 32]) -> Result<Self, Fault> {
        let root = hmac::Key::new(hmac::HMAC_SHA256, bytes);
        let derive = |label: &str| hmac::sign(&root, label.as_bytes());
        Ok(Self {
            id: base64url(&derive("id").as_ref()[..6]),
            sealing: RandomizedNonceKey::new(&AES_256_GCM, derive("sealing").as_ref())
                .map_err(Fault::internal)?,
            hashing: hmac::Key::new(hmac::HMAC_SHA256, derive("hashing").as_ref()),
        })
    }

    /// `v1.<key id>.<nonce and ciphertext>`. It opens only in the same `context`, so it cannot be moved to another row.
    pub fn seal(&self, context: &str, plain: &[u8]) -> Result<String, Fault> {
        let mut body = plain.to_vec();
        let nonce =
            self.sealing.seal_in_place_append_tag(Aad::from(context), &mut body).map_err(Fault::internal)?;
        Ok(format!("{FORMAT}.{}.{}", self.id, base64url([nonce.as_ref().as_slice(), &body].concat())))
    }

    pub fn open(&self, context: &str, sealed: &str) -> Result<Vec<u8>, Fault> {
        let attempt = || {
            let encoded = sealed.strip_prefix(&format!("{FORMAT}.{}.", self.id))?;
            let mut bytes = BASE64_URL_SAFE_NO_PAD.decode(encoded).ok()?;
            let (nonce, body) = bytes.split_at_mut_checked(NONCE_LEN)?;
            let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
            Some(self.sealing.open_in_place(nonce, Aad::from(context), body).ok()?.to_vec())
        };
        attempt().ok_or_else(|| {
            Fault::internal("a sealed value is damaged, or was sealed with another master key")
        })
    }

    /// A hash that cannot be computed, or reversed by guessing, without the master key.
    pub fn keyed_hash(&self, context: &str, text: &str) -> Digest {
        Digest::stored(base64url(hmac::sign(&self.hashing, format!("{context}\0{text}").as_bytes())))
    }
}

fn read(file: &Path) -> Result<Option<String>, Fault> {
    match std::fs::read_to_string(file) {
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Fault::internal(format!("cannot read {}: {error}", file.display()))),
    }
}

/// The key is on disk, whole, before the database learns its id.
fn generate(file: &Path) -> Result<[u8; 32], Fault> {
    let bytes: [u8; 32] = rand::random();
    let write = || -> std::io::Result<()> {
        let folder = file.parent().unwrap_or(Path::new("."));
        private_dir(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        writeln!(draft, "{}", BASE64_STANDARD.encode(bytes))?;
        draft.as_file().sync_all()?;
        draft.persist_noclobber(file)?;
        #[cfg(unix)]
        std::fs::File::open(folder)?.sync_all()?;
        Ok(())
    };
    write()
        .map_err(|error| Fault::internal(format!("cannot write {} (keys.dir): {error}", file.display())))?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sealed_value_opens_only_with_its_key_and_context() {
        let (key, other) =
            (MasterKey::from_bytes(&[1; 32]).unwrap(), MasterKey::from_bytes(&[2; 32]).unwrap());
        let sealed = key.seal("here", b"plain").unwrap();
        assert_eq!(key.open("here", &sealed).unwrap(), b"plain");
        assert!(key.open("there", &sealed).is_err());
        assert!(other.open("here", &sealed.replace(&key.id, &other.id)).is_err());
        assert!(key.open("here", &sealed[..sealed.len() - 4]).is_err());
    }
}
