//! `/login`: every way in, with the magic link first wherever mail is set up.

use askama::Template;
use serde::Deserialize;

use super::onward;
use crate::http::web::{Form, Page, Posted, Reply};
use crate::kernel::Secret;
use crate::urls::path;
use crate::workflows::gate;

#[derive(Template)]
#[template(path = "signin/login.html")]
struct LoginPage<'a> {
    page: &'a Page,
    form: &'a Form,
    mail_form: Form,
    mail_first: bool,
}

fn render(page: &Page, form: &Form) -> Reply {
    let auth = &page.app.settings.auth;
    let address = Some(form.value("username")).filter(|name| name.contains('@'));
    let mail_form = Form::new(page).filled(address.map(|address| ("email", address)));
    page.render(&LoginPage {
        page,
        form,
        mail_form,
        mail_first: auth.email.smtp_host.is_some() || !auth.password.enabled,
    })
}

pub async fn show(page: Page) -> Reply {
    // With a flow under way the form is wanted even so: whoever began it may need a new sign-in.
    if page.signed_in.is_some() && page.flow.is_none() {
        return Ok(page.redirect(path::CONTINUE));
    }
    let hint = page.flow.as_ref().and_then(|flow| flow.authorization()?.login_hint.as_deref());
    let name = hint.or(page.signed_in.as_ref().map(|who| who.user.handle()));
    render(&page, &Form::new(&page).filled(name.map(|name| ("username", name))))
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Credentials {
    username: String,
    password: Secret,
}

pub async fn submit(page: Page, Posted(given, form): Posted<Credentials>) -> Reply {
    match gate::admit_by_password(&page.app, &given.username, &given.password, &page.door()).await {
        Ok(outcome) => onward(&page, outcome).await,
        Err(error) => form.again(error, |form| render(&page, form)),
    }
}
