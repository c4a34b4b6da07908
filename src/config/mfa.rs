//! `[auth.mfa]`: who must use a second factor. A client can demand one too.

use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MfaConfig {
    pub required: bool,
    pub required_roles: Vec<String>,
}
