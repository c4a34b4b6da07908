//! The rules for choosing a password.

use unicode_normalization::UnicodeNormalization;

use crate::config::PasswordConfig;
use crate::i18n::Message;
use crate::kernel::{Secret, text};

const MOST_BYTES: usize = 1024;

/// A password is common if it is among about this many first guesses, variations of well-known ones included.
const COMMON: u64 = 100_000;
/// Out of reach even for someone who has stolen the hash.
const STRONG: u64 = 10_000_000_000;
/// The estimate slows down with length, and nothing common is longer.
const JUDGED_CHARACTERS: usize = 32;
const MOST_LOOKALIKES: usize = 4;

/// A password that the policy accepts.
pub struct NewPassword(pub(super) Secret);

impl NewPassword {
    pub fn check(password: &Secret, policy: &PasswordConfig) -> Result<Self, Message> {
        if password.expose().len() > MOST_BYTES {
            return Err(Message::new("password-too-long").counting(MOST_BYTES));
        }
        let text = normalise(password);
        if text.chars().count() < policy.min_length {
            return Err(Message::new("password-too-short").counting(policy.min_length));
        }
        let rules = [
            (policy.require_uppercase, text.contains(char::is_uppercase), "password-needs-uppercase"),
            (policy.require_lowercase, text.contains(char::is_lowercase), "password-needs-lowercase"),
            (policy.require_digit, text.contains(char::is_numeric), "password-needs-digit"),
            (policy.require_symbol, !text.chars().all(char::is_alphanumeric), "password-needs-symbol"),
        ];
        if let Some((_, _, message)) = rules.into_iter().find(|(required, met, _)| *required && !met) {
            return Err(Message::new(message));
        }
        if guesses(password) < COMMON {
            return Err(Message::new("password-common"));
        }
        Ok(Self(password.clone()))
    }

    pub fn is_strong(&self) -> bool {
        guesses(&self.0) >= STRONG
    }

    /// For a password from the settings, which only serves until it is changed at the first sign-in.
    pub fn provisional(password: &Secret) -> Self {
        Self(password.clone())
    }
}

/// About how many tries a well-informed guesser would need.
fn guesses(password: &Secret) -> u64 {
    zxcvbn::zxcvbn(&judged_part(password), &[]).guesses()
}

/// The estimate tries every way to read symbols as letters, which takes very long with many different ones.
/// No common password has so many, so the later ones are passed as a symbol that stands for nothing.
fn judged_part(password: &Secret) -> String {
    let mut seen = Vec::new();
    let tame = |c: char| {
        if "@({[<!|$+%&".contains(c) && !seen.contains(&c) {
            seen.push(c);
        }
        if seen.iter().skip(MOST_LOOKALIKES).any(|late| *late == c) { '~' } else { c }
    };
    text::clip(&normalise(password), JUDGED_CHARACTERS).chars().map(tame).collect()
}

/// The same password can be typed as different code points on different keyboards (NIST SP 800-63B §5.1.1.2).
pub(super) fn normalise(password: &Secret) -> String {
    password.expose().nfkc().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(password: &str, policy: &PasswordConfig) -> Option<Message> {
        NewPassword::check(&password.into(), policy).err()
    }

    #[test]
    fn the_estimate_is_given_few_symbols_that_look_like_letters() {
        assert_eq!(judged_part(&"p@$$w0rd!".into()), "p@$$w0rd!");
        assert_eq!(judged_part(&"@({[<!|$@(".into()), "@({[~~~~@(");
    }

    #[test]
    fn common_passwords_are_refused_and_plain_words_are_fine() {
        for common in [
            "password",
            "12345678",
            "Password1",
            "password123",
            "qwertyuiop",
            "iloveyou",
            "P@ssw0rd",
            "aaaaaaaaaaaa",
        ] {
            assert_eq!(
                refusal(common, &PasswordConfig::default()),
                Some(Message::new("password-common")),
                "{common}"
            );
        }
        for fine in ["plum harbor violin", "k9#vQ2zx", "Tr0ub4dor&3"] {
            assert_eq!(refusal(fine, &PasswordConfig::default()), None, "{fine}");
        }
    }

    #[test]
    fn each_composition_rule_is_named() {
        let strict = PasswordConfig {
            require_uppercase: true,
            require_lowercase: true,
            require_digit: true,
            require_symbol: true,
            ..PasswordConfig::default()
        };
        for (password, message) in [
            ("plum-harbor-42", "password-needs-uppercase"),
            ("PLUM-HARBOR-42", "password-needs-lowercase"),
            ("Plum-Harbor-xy", "password-needs-digit"),
            ("PlumHarbor42xy", "password-needs-symbol"),
        ] {
            assert_eq!(refusal(password, &strict), Some(Message::new(message)));
        }
        assert_eq!(refusal("Plum-Harbor-42", &strict), None);
    }
}
