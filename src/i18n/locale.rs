//! The languages that Doorward speaks, and the choice among them.

use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use unic_langid::LanguageIdentifier;

use super::{Argument, Message};

struct Catalogue {
    tag: &'static str,
    source: &'static str,
    bundle: OnceLock<FluentBundle<FluentResource>>,
}

macro_rules! catalogues {
    ($($tag:literal),*) => {
        [$(Catalogue {
            tag: $tag,
            source: include_str!(concat!("../../templates/messages/", $tag, ".ftl")),
            bundle: OnceLock::new(),
        }),*]
    };
}

static CATALOGUES: [Catalogue; 4] = catalogues!["en", "fr", "de", "es"];

/// A language that has a catalogue. The default is English.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Locale(usize);

impl Locale {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..CATALOGUES.len()).map(Self)
    }

    pub fn tag(self) -> &'static str {
        CATALOGUES[self.0].tag
    }

    /// The first of these language tags that we speak. Regions are ignored.
    pub fn first_of<'a>(tags: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        tags.into_iter().find_map(|tag| {
            let language = tag.trim().split(['-', '_']).next()?;
            Self::all().find(|locale| locale.tag().eq_ignore_ascii_case(language))
        })
    }

    /// The best fit for an `Accept-Language` header (RFC 9110 §12.5.4).
    pub fn accepted(header: &str) -> Option<Self> {
        let weighed = header.split(',').take(32).filter_map(|range| match range.split_once(';') {
            Some((tag, weight)) => Some((tag, weight.trim().strip_prefix("q=")?.parse::<f32>().ok()?)),
            None => Some((range, 1.0)),
        });
        let mut ranges: Vec<_> = weighed.filter(|(_, weight)| *weight > 0.0).collect();
        ranges.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self::first_of(ranges.into_iter().map(|(tag, _)| tag))
    }

    pub fn word(self, message: &Message) -> String {
        let bundle = self.bundle();
        let Some(pattern) = bundle.get_message(message.id).and_then(|entry| entry.value()) else {
            tracing::error!(id = message.id, locale = self.tag(), "a message is missing from its catalogue");
            return message.id.to_owned();
        };
        let mut arguments = FluentArgs::new();
        for (name, argument) in &message.arguments {
            match argument {
                Argument::Text(text) => arguments.set(*name, text.as_str()),
                Argument::Count(count) => arguments.set(*name, *count),
            }
        }
        bundle.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned()
    }

    fn bundle(self) -> &'static FluentBundle<FluentResource> {
        let catalogue = &CATALOGUES[self.0];
        catalogue.bundle.get_or_init(|| {
            let language = catalogue.tag.parse::<LanguageIdentifier>().unwrap_or_default();
            let mut bundle = FluentBundle::new_concurrent(vec![language]);
            // Isolation marks are invisible, but end up in what people copy from pages and mails.
            bundle.set_use_isolating(false);
            let resource =
                FluentResource::try_new(catalogue.source.to_owned()).unwrap_or_else(|(rest, _)| rest);
            bundle.add_resource_overriding(resource);
            bundle
        })
    }
}

impl Serialize for Locale {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.tag())
    }
}

impl<'de> Deserialize<'de> for Locale {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::first_of([String::deserialize(deserializer)?.as_str()]).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_browsers_weights_decide() {
        let tag = |header| Locale::accepted(header).map(Locale::tag);
        assert_eq!(tag("nl, en;q=0.5, de-CH;q=0.8"), Some("de"));
        assert_eq!(tag("fr;q=0, ES"), Some("es"));
        assert_eq!(tag("*, tlh;q=nonsense"), None);
    }

    #[test]
    fn every_catalogue_parses() {
        for catalogue in &CATALOGUES {
            let errors = FluentResource::try_new(catalogue.source.to_owned()).err().map(|(_, errors)| errors);
            assert_eq!(errors, None, "{}", catalogue.tag);
        }
    }
}
