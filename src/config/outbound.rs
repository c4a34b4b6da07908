//! `[outbound]`: the requests that Doorward makes itself.

use std::path::PathBuf;

use serde::Deserialize;

use crate::kernel::Period;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutboundConfig {
    pub timeout: Period,
    pub ca: Option<PathBuf>,
}

impl Default for OutboundConfig {
    fn default() -> Self {
        Self { timeout: Period::seconds(10), ca: None }
    }
}
