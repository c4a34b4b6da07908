//! Files that hold a master key. One is on disk, whole, before the database learns its id.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::private_dir;
use crate::config::KeysConfig;
use crate::kernel::Fault;

pub(super) struct KeyFile(pub PathBuf);

impl KeyFile {
    pub fn current(config: &KeysConfig) -> Self {
        Self(config.dir.join("master.key"))
    }

    /// Where the new key waits during a rekey.
    pub fn successor(config: &KeysConfig) -> Self {
        Self(config.dir.join("master.key.new"))
    }

    pub fn read(&self) -> Result<Option<[u8; 32]>, Fault> {
        match fs::read_to_string(&self.0) {
            Ok(text) => KeysConfig::decode_master_key(&text)
                .map(Some)
                .ok_or_else(|| Fault::internal(format!("{self} {}", KeysConfig::MASTER_KEY_FORMAT))),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Fault::internal(format!("cannot read {self}: {error}"))),
        }
    }

    /// Never overwrites. The file has mode 0600.
    pub fn generate(&self) -> Result<[u8; 32], Fault> {
        let bytes: [u8; 32] = rand::random();
        self.durably(|| {
            private_dir(self.folder())?;
            let mut draft = tempfile::NamedTempFile::new_in(self.folder())?;
            writeln!(draft, "{}", BASE64_STANDARD.encode(bytes))?;
            draft.as_file().sync_all()?;
            Ok(draft.persist_noclobber(&self.0).map(drop)?)
        })?;
        Ok(bytes)
    }

    /// Another process may have done it a moment ago.
    pub fn replace(&self, old: &Self) -> Result<(), Fault> {
        old.durably(|| match fs::rename(&self.0, &old.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result,
        })
    }

    fn durably(&self, change: impl FnOnce() -> io::Result<()>) -> Result<(), Fault> {
        let synced = change()
            .and_then(|()| if cfg!(unix) { fs::File::open(self.folder())?.sync_all() } else { Ok(()) });
        synced.map_err(|error| Fault::internal(format!("cannot write {self}: {error}")))
    }

    fn folder(&self) -> &Path {
        self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }
}

impl fmt::Display for KeyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}
