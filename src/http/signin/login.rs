//! `/login`.

use askama::Template;
use serde::Deserialize;

use super::onward;
use crate::http::web::{Form, Page, Posted, Reply};
use crate::kernel::Secret;
use crate::signin::password;
use crate::urls::path;
use crate::workflows::gate;

#[derive(Template)]
#[template(path = "signin/login.html")]
struct LoginPage<'a> {
    page: &'a Page,
    form: &'a Form,
}

pub async fn show(page: Page) -> Reply {
    // With a flow under way the form is wanted even so: the application may have asked for a new sign-in.
    if page.signed_in.is_some() && page.flow.is_none() {
        return Ok(page.redirect(path::CONTINUE));
    }
    let hint = page.flow.as_ref().and_then(|flow| flow.authorization()?.login_hint.as_deref());
    let name = hint.or(page.signed_in.as_ref().map(|who| who.user.handle()));
    page.render(&LoginPage {
        page: &page,
        form: &Form::new(&page).filled(name.map(|name| ("username", name))),
    })
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Credentials {
    username: String,
    password: Secret,
}

pub async fn submit(page: Page, Posted(given, form): Posted<Credentials>) -> Reply {
    let attempt = async {
        let proof = password::prove(&page.app, &given.username, &given.password, &page.origin).await?;
        gate::admit(&page.app, proof, &page.door()).await
    };
    match attempt.await {
        Ok(outcome) => onward(&page, outcome).await,
        Err(error) => form.again(error, |form| page.render(&LoginPage { page: &page, form })),
    }
}
