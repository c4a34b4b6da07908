//! Values that every layer shares. Each is parsed once, at the edge, and valid from then on.

mod algorithm;
mod clock;
mod colour;
mod email;
pub mod encoding;
mod fault;
mod ids;
pub mod lenient;
mod network;
mod paging;
mod redirect_uri;
mod scope;
mod secret;
pub mod text;
mod time;

pub use self::algorithm::Algorithm;
pub use self::clock::Clock;
pub use self::colour::Colour;
pub use self::email::Email;
pub use self::fault::Fault;
pub use self::ids::{ClientId, GrantId, RoleId, SessionId, UserId};
pub use self::network::network;
pub use self::paging::{Paged, Pagination, Paging};
pub use self::redirect_uri::{RedirectUri, is_loopback};
pub use self::scope::ScopeSet;
pub use self::secret::{Digest, Secret, base64url, typeable_code};
pub use self::time::{Period, Timestamp};

/// Why a text is not a value of some kind. It reads on from the field's name: "must be an absolute URL".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub String);

impl Malformed {
    pub fn because(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

/// Lets a type with `FromStr` and `Display` travel as a string, checked on the way in.
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(deserializer)?
                    .parse()
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

/// Gives a checked wrapper of one `String` its `as_str`, `Display` and serde forms.
macro_rules! text_value {
    ($name:ty) => {
        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.0)
            }
        }

        $crate::kernel::serde_as_text!($name);
    };
}
pub(crate) use text_value;

/// Property tests run the same few hundred cases every time.
#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(0xD008), failure_persistence: None, ..Config::default() }
}
