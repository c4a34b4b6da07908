//! What the pages behind mail links share. Opening such a page changes nothing; only its button does.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use crate::accounts::links::Asker;
use crate::http::web::{Form, Page, Reply};
use crate::kernel::Secret;
use crate::urls::path;
use crate::workflows::flow::FlowId;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Fields {
    pub token: Option<Secret>,
    pub email: String,
    pub code: Secret,
    pub password: Option<Secret>,
    pub new_password: Secret,
}

impl Fields {
    pub fn token(&self) -> Secret {
        self.token.clone().unwrap_or_default()
    }
}

/// Links are kept short, so the flow that one was asked for in is stored with it. This puts it back in the URL.
/// Another browser could not finish the application's login, and only learns which application it was.
pub fn rejoin_flow(page: &Page, path: &str, token: &Secret, asker: &Asker) -> Option<Response> {
    let flow = asker.flow.as_deref().and_then(FlowId::parse).filter(|_| page.flow_id.is_none())?;
    let flow = if asker.is(Some(&page.browser.digest())) { flow } else { flow.detached()? };
    Some(
        Redirect::to(&page.app.urls.with_query(path, [("token", token.expose()), ("flow", flow.as_str())]))
            .into_response(),
    )
}

/// A form that asks for an address to send a mail to.
#[derive(Clone, Copy)]
pub struct AskAddress {
    pub path: &'static str,
    pub title: &'static str,
    pub lead: &'static str,
    pub button: &'static str,
}

#[derive(Template)]
#[template(path = "signin/ask_address.html")]
struct AskAddressPage<'a> {
    page: &'a Page,
    form: &'a Form,
    ask: AskAddress,
}

impl AskAddress {
    pub fn render(self, page: &Page, form: &Form) -> Reply {
        page.render(&AskAddressPage { page, form, ask: self })
    }
}

/// Says the same whether or not a mail is on its way.
#[derive(Template)]
#[template(path = "signin/check_mail.html")]
pub struct CheckMail<'a> {
    pub page: &'a Page,
    pub lead: &'static str,
    pub email: &'a str,
    /// Where to post to for another mail.
    pub again: &'static str,
}
