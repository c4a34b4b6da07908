//! A page that says one thing and offers a way on.

use askama::Template;

use super::{Page, Reply};
use crate::http::failure::Failure;
use crate::i18n::Message;
use crate::urls::path;

#[derive(Template)]
#[template(path = "notice.html")]
pub struct Notice<'a> {
    page: &'a Page,
    trouble: bool,
    title: String,
    text: String,
    /// For the integrator or the admin, in English.
    detail: Option<String>,
    /// A label and a URL.
    way_on: (String, String),
}

impl<'a> Notice<'a> {
    pub fn new(page: &'a Page, title: &'static str, text: impl Into<Message>) -> Self {
        let (title, text) = (page.t(title), page.locale.word(&text.into()));
        Self { page, trouble: false, title, text, detail: None, way_on: way_on(page) }
    }

    pub(super) fn of_failure(page: &'a Page, failure: &Failure) -> Self {
        let title = match failure.status.as_u16() {
            404 => "error-title-not-found",
            500.. => "error-title-ours",
            _ => "error-title",
        };
        let hint = failure.hint.as_ref().map(|hint| format!("{}: {hint}", failure.code));
        let reference = failure.status.is_server_error().then(|| format!("request {}", page.request_id));
        Self { trouble: true, ..Self::new(page, title, failure.message.clone()) }.detail(hint.or(reference))
    }

    #[must_use]
    pub fn troubled(self) -> Self {
        Self { trouble: true, ..self }
    }

    #[must_use]
    pub fn detail(self, detail: Option<String>) -> Self {
        Self { detail, ..self }
    }

    #[must_use]
    pub fn way_on(self, label: &'static str, url: String) -> Self {
        Self { way_on: (self.page.t(label), url), ..self }
    }

    /// For when the flow cannot go on, whether or not it is still stored.
    #[must_use]
    pub fn leaving_flow(self) -> Self {
        Self { way_on: way_out(self.page), ..self }
    }

    pub fn render(&self) -> Reply {
        self.page.render(self)
    }
}

fn way_on(page: &Page) -> (String, String) {
    if page.flow.is_some() { (page.t("action-try-again"), page.url(path::CONTINUE)) } else { way_out(page) }
}

fn way_out(page: &Page) -> (String, String) {
    match (page.client.as_ref().and_then(|client| Some((client.name(), client.home()?))), &page.signed_in) {
        (Some((name, home)), _) => (page.t1("action-back-to-application", "application", name), home),
        (None, Some(_)) if page.in_console() && page.is_admin() => {
            ("Back to the overview".to_owned(), page.app.urls.to(path::ADMIN))
        }
        (None, Some(_)) => (page.t("action-your-account"), page.app.urls.to(path::ACCOUNT)),
        (None, None) => (page.t("action-sign-in"), page.app.urls.to(path::LOGIN)),
    }
}
