//! `[log]`: how much is logged, and in what form.

use serde::Deserialize;

use super::unmet;
use crate::kernel::lenient::Problem;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LogConfig {
    pub level: String,
    pub format: LogFormat,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    /// Text on a terminal, JSON otherwise.
    Auto,
    Text,
    Json,
}

impl Default for LogConfig {
    fn default() -> Self {
        Self { level: "info".to_owned(), format: LogFormat::Auto }
    }
}

impl LogConfig {
    pub(super) fn problems(&self) -> Vec<Problem> {
        let known = ["off", "error", "warn", "info", "debug"].contains(&self.level.as_str());
        unmet([("level", known, "must be one of off, error, warn, info and debug")])
    }
}
