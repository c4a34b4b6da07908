//! What is wrong with a form or a request body, field by field.

use std::fmt;

use super::Message;
use crate::kernel::lenient::Problem;

#[derive(Clone, Debug, Default, thiserror::Error)]
pub struct FieldErrors(Vec<(String, Message)>);

impl FieldErrors {
    pub fn of(field: &str, message: impl Into<Message>) -> Self {
        Self(vec![(field.to_owned(), message.into())])
    }

    /// A field keeps its first error.
    pub fn add(&mut self, field: &str, message: impl Into<Message>) {
        if self.about(field).is_none() {
            self.0.push((field.to_owned(), message.into()));
        }
    }

    /// The value, or nothing with its error noted.
    pub fn take<T>(&mut self, field: &str, result: Result<T, Message>) -> Option<T> {
        result.map_err(|message| self.add(field, message)).ok()
    }

    pub fn about(&self, field: &str) -> Option<&Message> {
        self.iter().find(|(name, _)| *name == field).map(|(_, message)| message)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Message)> {
        self.0.iter().map(|(field, message)| (field.as_str(), message))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_result(self) -> Result<(), Self> {
        if self.is_empty() { Ok(()) } else { Err(self) }
    }
}

/// Problems are for admins and integrators, and are in English whatever the locale.
impl From<Vec<Problem>> for FieldErrors {
    fn from(problems: Vec<Problem>) -> Self {
        let verbatim =
            |problem: Problem| (problem.path, Message::new("verbatim").with("text", problem.message));
        Self(problems.into_iter().map(verbatim).collect())
    }
}

impl fmt::Display for FieldErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.iter().map(|(field, message)| format!("{field}: {message}")).collect();
        f.write_str(&lines.join("\n  "))
    }
}
