//! `[branding]`: how pages and mail present the server.

use std::path::PathBuf;

use serde::Deserialize;

use super::unmet;
use crate::kernel::lenient::Problem;
use crate::kernel::{Colour, RedirectUri};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BrandingConfig {
    pub name: String,
    pub accent: Colour,
    pub logo: Option<PathBuf>,
    pub stylesheet: Option<PathBuf>,
    pub terms_url: Option<RedirectUri>,
    pub privacy_url: Option<RedirectUri>,
}

impl Default for BrandingConfig {
    fn default() -> Self {
        Self {
            name: "Doorward".to_owned(),
            accent: Colour([0x0f, 0x76, 0x6e]),
            logo: None,
            stylesheet: None,
            terms_url: None,
            privacy_url: None,
        }
    }
}

impl BrandingConfig {
    /// The logo's media type, by its file's ending.
    pub fn logo_type(&self) -> Option<&'static str> {
        match self.logo.as_ref()?.extension()?.to_ascii_lowercase().to_str()? {
            "png" => Some("image/png"),
            "jpg" | "jpeg" => Some("image/jpeg"),
            "webp" => Some("image/webp"),
            "svg" => Some("image/svg+xml"),
            _ => None,
        }
    }

    /// Each with the id of its label's message.
    pub fn links(&self) -> Vec<(&'static str, &RedirectUri)> {
        let links = [("link-terms", &self.terms_url), ("link-privacy", &self.privacy_url)];
        links.into_iter().filter_map(|(label, url)| Some((label, url.as_ref()?))).collect()
    }

    pub(super) fn problems(&self) -> Vec<Problem> {
        unmet([
            ("name", super::is_name(&self.name), super::NAME_RULE),
            (
                "logo",
                self.logo.is_none() || self.logo_type().is_some(),
                "must be a .png, .jpg, .webp or .svg file",
            ),
        ])
    }
}
