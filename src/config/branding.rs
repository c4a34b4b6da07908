//! `[branding]`: how pages and mail present the server.

use serde::Deserialize;

use super::unmet;
use crate::kernel::lenient::Problem;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BrandingConfig {
    pub name: String,
    pub accent: String,
}

impl Default for BrandingConfig {
    fn default() -> Self {
        Self { name: "Doorward".to_owned(), accent: "#0f766e".to_owned() }
    }
}

impl BrandingConfig {
    pub(super) fn problems(&self) -> Vec<Problem> {
        unmet([("name", super::is_name(&self.name), super::NAME_RULE)])
    }
}
