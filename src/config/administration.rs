//! `[rbac]` and `[audit]`.

use std::path::PathBuf;

use serde::Deserialize;

use super::Rate;
use crate::kernel::Period;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RbacConfig {
    pub file: Option<PathBuf>,
    pub public_catalog: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AuditConfig {
    pub retention: Period,
    pub anonymous_failures: Rate,
}

impl Default for AuditConfig {
    fn default() -> Self {
        Self { retention: Period::days(365), anonymous_failures: Rate::new(500, Period::hours(1)) }
    }
}
