//! Text for end users. Code names a [`Message`]; a [`Locale`] words it from its Fluent catalogue.

mod field_errors;
mod locale;

pub use self::field_errors::FieldErrors;
pub use self::locale::Locale;

/// A catalogue entry and the values that fill it.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    id: &'static str,
    arguments: Vec<(&'static str, Argument)>,
}

#[derive(Clone, Debug, PartialEq)]
enum Argument {
    Text(String),
    Count(u64),
}

impl Message {
    pub const fn new(id: &'static str) -> Self {
        Self { id, arguments: Vec::new() }
    }

    #[must_use]
    pub fn with(mut self, name: &'static str, text: impl ToString) -> Self {
        self.arguments.push((name, Argument::Text(text.to_string())));
        self
    }

    /// Fills `$count`, by which the catalogue picks a plural form.
    #[must_use]
    pub fn counting(mut self, count: impl TryInto<u64>) -> Self {
        self.arguments.push(("count", Argument::Count(count.try_into().unwrap_or(u64::MAX))));
        self
    }
}

impl From<&'static str> for Message {
    fn from(id: &'static str) -> Self {
        Self::new(id)
    }
}

/// In English, for commands and logs.
impl std::fmt::Display for Message {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Locale::default().word(self))
    }
}
