//! Secrets and their hashes. They are different types, and only the hash can be printed or serialised.

use std::fmt;

use aws_lc_rs::{constant_time, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::{Deserialize, Deserializer, Serialize};

pub fn base64url(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

/// A random code for people to type: groups of four letters, with dashes between.
pub fn typeable_code(alphabet: &[u8], groups: usize) -> String {
    use rand::seq::IndexedRandom;
    let group = |_| {
        (0..4).filter_map(|_| alphabet.choose(&mut rand::rng())).map(|&letter| char::from(letter)).collect()
    };
    (0..groups).map(group).collect::<Vec<String>>().join("-")
}

/// A password, token or key in the clear.
#[derive(Clone, Default)]
pub struct Secret(String);

impl Secret {
    pub const GENERATED_LENGTH: usize = 43;

    /// 256 random bits, as 43 letters and digits: they need no encoding, and a double click selects them.
    pub fn generate() -> Self {
        use rand::distr::{Alphanumeric, SampleString};
        Self(Alphanumeric.sample_string(&mut rand::rng(), Self::GENERATED_LENGTH))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[secret]")
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // serde's own message would quote the value.
        let discreet = |error: D::Error| {
            if error.to_string().starts_with("missing field") {
                error
            } else {
                serde::de::Error::custom("must be a string")
            }
        };
        String::deserialize(deserializer).map(Self).map_err(discreet)
    }
}

/// A SHA-256 hash in base64url, compared in constant time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Digest(String);

impl Digest {
    pub fn of(text: &str) -> Self {
        Self(base64url(digest::digest(&digest::SHA256, text.as_bytes())))
    }

    /// A hash that was computed earlier, or by someone else.
    pub fn stored(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl PartialEq for Digest {
    fn eq(&self, other: &Self) -> bool {
        constant_time::verify_slices_are_equal(self.0.as_bytes(), other.0.as_bytes()).is_ok()
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_shows_neither_in_debug_output_nor_in_errors() {
        assert_eq!(format!("{:?}", Secret::from("hunter2")), "[secret]");
        let error = serde_json::from_str::<Secret>("123456").unwrap_err();
        assert!(!error.to_string().contains("123456"), "{error}");
    }
}
