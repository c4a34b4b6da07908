//! `[database]`, `[redis]` and `[keys]`: where state is kept.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

use super::unmet;
use crate::kernel::lenient::Problem;
use crate::kernel::{Period, Secret};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DatabaseConfig {
    pub url: Option<Secret>,
    pub max_connections: u32,
}

impl Default for DatabaseConfig {
    fn default() -> Self {
        Self { url: None, max_connections: 10 }
    }
}

impl DatabaseConfig {
    pub(super) fn problems(&self) -> Vec<Problem> {
        unmet([
            (
                "url",
                has_scheme(self.url.as_ref(), ["postgres", "postgresql"]),
                "must look like \"postgres://user:password@host/database\"; leave it out to use SQLite",
            ),
            ("max_connections", self.max_connections >= 2, "must be at least 2"),
        ])
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RedisConfig {
    pub url: Option<Secret>,
    pub prefix: String,
    pub ca: Option<PathBuf>,
}

impl Default for RedisConfig {
    fn default() -> Self {
        Self { url: None, prefix: "doorward".to_owned(), ca: None }
    }
}

impl RedisConfig {
    pub(super) fn problems(&self) -> Vec<Problem> {
        let fine = has_scheme(self.url.as_ref(), ["redis", "rediss"]);
        unmet([("url", fine, "must look like \"redis://host:6379\" or \"rediss://host:6379\"")])
    }
}

fn has_scheme(url: Option<&Secret>, schemes: [&str; 2]) -> bool {
    url.is_none_or(|url| url::Url::parse(url.expose()).is_ok_and(|url| schemes.contains(&url.scheme())))
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct KeysConfig {
    pub dir: PathBuf,
    pub master_key: Option<Secret>,
    pub rotation_interval: Period,
}

impl Default for KeysConfig {
    fn default() -> Self {
        Self { dir: "keys".into(), master_key: None, rotation_interval: Period::hours(24) }
    }
}

impl KeysConfig {
    pub const MASTER_KEY_FORMAT: &str = "must be 32 bytes in base64, as from `openssl rand -base64 32`";

    pub fn decode_master_key(text: &str) -> Option<[u8; 32]> {
        BASE64_STANDARD.decode(text.trim()).ok()?.try_into().ok()
    }

    pub(super) fn problems(&self) -> Vec<Problem> {
        let fine = self.master_key.as_ref().is_none_or(|key| Self::decode_master_key(key.expose()).is_some());
        unmet([("master_key", fine, Self::MASTER_KEY_FORMAT)])
    }
}
