//! The rules for choosing a password.

use unicode_normalization::UnicodeNormalization;

use crate::config::PasswordConfig;
use crate::i18n::Message;
use crate::kernel::Secret;

pub(super) const MOST_BYTES: usize = 1024;

/// A password that the policy accepts.
pub struct NewPassword(pub(super) Secret);

impl NewPassword {
    pub fn check(password: &Secret, policy: &PasswordConfig) -> Result<Self, Message> {
        if password.expose().len() > MOST_BYTES {
            return Err(Message::new("password-too-long").counting(MOST_BYTES));
        }
        if normalise(password).chars().count() < policy.min_length {
            return Err(Message::new("password-too-short").counting(policy.min_length));
        }
        Ok(Self(password.clone()))
    }

    /// For a password from the settings, which only serves until it is changed at the first sign-in.
    pub fn provisional(password: &Secret) -> Self {
        Self(password.clone())
    }
}

/// The same password can be typed as different code points on different keyboards (NIST SP 800-63B §5.1.1.2).
pub(super) fn normalise(password: &Secret) -> String {
    password.expose().nfkc().collect()
}
