//! The two names that an account can go by, as people type them.

use crate::i18n::Message;
use crate::kernel::Email;

/// Has no `@` and is no UUID, so it is never mistaken for an address or an id.
#[derive(Clone, Debug)]
pub struct Username(String);

impl Username {
    pub fn parse(text: &str) -> Result<Self, Message> {
        let text = text.trim();
        let allowed = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
        if !(3..=50).contains(&text.len()) || !text.chars().all(allowed) {
            Err(Message::new("invalid-username"))
        } else if text.parse::<uuid::Uuid>().is_ok() {
            Err(Message::new("invalid-username-uuid"))
        } else {
            Ok(Self(text.to_owned()))
        }
    }
}

impl From<Username> for String {
    fn from(username: Username) -> Self {
        username.0
    }
}

pub fn email(text: &str) -> Result<Email, Message> {
    text.parse().map_err(|_| Message::new("invalid-email"))
}

/// A field left blank is a field not given.
pub fn given(text: Option<&str>) -> Option<&str> {
    text.filter(|text| !text.trim().is_empty())
}
