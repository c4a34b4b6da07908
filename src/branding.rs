//! The operator's logo and style sheet, read once at start.

use std::path::Path;

use crate::config::BrandingConfig;
use crate::kernel::{Colour, Digest, Fault, base64url, encoding, text};

/// The dark theme's `--surface`.
const DARK_SURFACE: Colour = Colour([0x16, 0x1d, 0x1c]);

pub struct Branding {
    /// Its media type and its bytes.
    pub logo: (&'static str, Vec<u8>),
    /// The accent's variables, then the operator's own rules.
    pub css: String,
    /// Changes whenever either does.
    pub version: String,
}

impl Branding {
    pub fn load(config: &BrandingConfig) -> Result<Self, Fault> {
        let unreadable = |key: &str, file: &Path, why: String| {
            Fault::internal(format!("branding.{key}: {}: {why}", file.display()))
        };
        let accent = config.accent;
        let logo = match config.logo.as_deref().zip(config.logo_type()) {
            Some((file, kind)) => {
                (kind, std::fs::read(file).map_err(|error| unreadable("logo", file, error.to_string()))?)
            }
            None => (
                "image/svg+xml",
                include_str!("../static/logo.svg").replace("#0f766e", &accent.to_string()).into_bytes(),
            ),
        };
        let own = config
            .stylesheet
            .as_deref()
            .map(|file| encoding::read_file(file).map_err(|why| unreadable("stylesheet", file, why.0)));
        let css = format!(
            ":root {{ --accent: {accent}; --on-accent: {}; --link: light-dark({}, {}); }}\n{}",
            accent.ink(),
            accent.readable_on(Colour::WHITE),
            accent.readable_on(DARK_SURFACE),
            own.transpose()?.unwrap_or_default()
        );
        let version = text::clip(Digest::of(&(base64url(&logo.1) + &css)).as_str(), 10);
        Ok(Self { logo, css, version })
    }
}
