//! Other providers that people can sign in through. Changes are made under [`crate::store::Lock::Roles`],
//! since a provider's groups give roles.

mod presets;
pub mod registry;

use crate::config::{Preset, ProviderSettings, Source};

#[derive(Clone, Debug)]
pub struct Provider {
    pub id: String,
    /// As the admin gave them.
    pub given: ProviderSettings,
    /// With what the preset fills in.
    pub settings: ProviderSettings,
    pub source: Source,
    /// Why it could not be reached, the last time that we tried.
    pub outage: Option<String>,
}

impl Provider {
    pub fn new(id: &str, given: ProviderSettings, source: Source) -> Self {
        Self { id: id.to_owned(), settings: presets::fill_in(given.clone()), given, source, outage: None }
    }

    pub fn name(&self) -> &str {
        self.settings.name.as_deref().unwrap_or(&self.id)
    }

    pub fn is(&self, preset: Preset) -> bool {
        self.settings.preset == Some(preset)
    }
}
