//! A form's values and errors, and the fields that templates draw from them.

use askama::Template;
use askama::filters::HtmlSafe;

use super::{Page, Reply};
use crate::http::failure::Failure;
use crate::i18n::Message;

#[derive(Clone)]
pub struct Form {
    page: Page,
    values: Vec<(String, String)>,
    failure: Option<Failure>,
}

impl Form {
    pub fn new(page: &Page) -> Self {
        Self { page: page.clone(), values: Vec::new(), failure: None }
    }

    #[must_use]
    pub fn filled<N: Into<String>, V: Into<String>>(
        mut self,
        values: impl IntoIterator<Item = (N, V)>,
    ) -> Self {
        self.values.extend(values.into_iter().map(|(name, value)| (name.into(), value.into())));
        self
    }

    /// Shows the form again with what was typed and what went wrong. Faults of ours get a page of their own.
    pub fn again(mut self, failure: impl Into<Failure>, show: impl FnOnce(&Self) -> Reply) -> Reply {
        let failure = failure.into();
        if failure.status.is_server_error() || failure.code == "link_invalid" {
            return Err(failure);
        }
        self.failure = Some(failure.clone());
        Ok(failure.mark(show(&self)?))
    }

    pub fn value(&self, name: &str) -> &str {
        self.values.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    /// The CSRF token, and any error that belongs to no field.
    pub fn start(&self) -> Start {
        let general = self.failure.as_ref().filter(|failure| failure.fields.is_empty());
        Start {
            csrf: self.page.csrf().into(),
            error: general.map(|failure| self.page.locale.word(&failure.message)),
        }
    }

    /// A required text field.
    pub fn field(&self, name: &'static str, label: &'static str) -> Field<'_> {
        let errors = self.failure.as_ref().map(|failure| &failure.fields);
        Field {
            page: &self.page,
            name,
            label,
            kind: "text",
            value: self.value(name),
            error: errors.and_then(|errors| errors.about(name)).map(|message| self.page.locale.word(message)),
            hint: None,
            autocomplete: "off",
            required: true,
            autofocus: errors.and_then(|errors| errors.iter().next()).is_some_and(|(first, _)| first == name),
        }
    }

    /// A password is never sent back to the browser.
    pub fn password(&self, name: &'static str, label: &'static str) -> Field<'_> {
        Field { kind: "password", value: "", autocomplete: "current-password", ..self.field(name, label) }
    }

    pub fn new_password(&self, name: &'static str, label: &'static str) -> Field<'_> {
        let rule = Message::new("password-hint").counting(self.page.app.settings.auth.password.min_length);
        Field {
            autocomplete: "new-password",
            hint: Some(self.page.locale.word(&rule)),
            ..self.password(name, label)
        }
    }

    pub fn email(&self, name: &'static str, label: &'static str) -> Field<'_> {
        Field { kind: "email", autocomplete: "email", ..self.field(name, label) }
    }

    pub fn is_untouched(&self) -> bool {
        self.failure.is_none()
    }
}

#[derive(Template)]
#[template(path = "parts/form_start.html")]
pub struct Start {
    csrf: String,
    error: Option<String>,
}

#[derive(Template)]
#[template(path = "parts/field.html")]
pub struct Field<'a> {
    page: &'a Page,
    name: &'static str,
    label: &'static str,
    kind: &'static str,
    value: &'a str,
    error: Option<String>,
    hint: Option<String>,
    autocomplete: &'static str,
    required: bool,
    autofocus: bool,
}

impl Field<'_> {
    pub fn autocomplete(self, autocomplete: &'static str) -> Self {
        Self { autocomplete, ..self }
    }

    pub fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub fn focus(self, wanted: bool) -> Self {
        Self { autofocus: self.autofocus || wanted, ..self }
    }
}

// Both are templates, which escape what they print.
impl HtmlSafe for Start {}
impl HtmlSafe for Field<'_> {}
