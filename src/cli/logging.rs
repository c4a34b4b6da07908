//! Sends the log to standard error.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;

use crate::config::{LogConfig, LogFormat};

pub fn install(config: &LogConfig) {
    // Libraries are held at warnings, because below that some of them print statements and their values.
    let libraries = if ["off", "error"].contains(&config.level.as_str()) { &config.level } else { "warn" };
    let filter = EnvFilter::new(format!("{libraries},doorward={}", config.level));
    let terminal = stderr().is_terminal();
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr).with_target(false);
    match (config.format, terminal) {
        (LogFormat::Text, _) | (LogFormat::Auto, true) => logger.with_ansi(terminal).init(),
        (LogFormat::Json, _) | (LogFormat::Auto, false) => {
            logger.json().flatten_event(true).with_span_list(false).init()
        }
    }
}
