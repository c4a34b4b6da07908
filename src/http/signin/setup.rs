//! `/setup`, where the printed link makes the first admin.

use askama::Template;
use serde::Deserialize;

use super::onward;
use crate::accounts::AccountError;
use crate::http::failure::Failure;
use crate::http::web::{Form, Notice, Page, Posted, Query, Reply};
use crate::kernel::Secret;
use crate::urls::path;
use crate::workflows::admin::new_user::NewUser;
use crate::workflows::flow::{Continuation, OwnPage};
use crate::workflows::{flow, setup};

#[derive(Template)]
#[template(path = "signin/setup.html")]
struct SetupPage<'a> {
    page: &'a Page,
    form: &'a Form,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Fields {
    token: Secret,
    username: String,
    email: Option<String>,
    password: Secret,
}

pub async fn show(page: Page, Query(query): Query<Fields>) -> Reply {
    match setup::check_link(&page.app.db, &query.token).await {
        Ok(()) => {
            let values =
                [("token", query.token.expose()), ("username", &page.app.settings.auth.admin_username)];
            page.render(&SetupPage { page: &page, form: &Form::new(&page).filled(values) })
        }
        Err(error @ AccountError::LinkInvalid) => Ok(Failure::from(error)
            .mark(Notice::new(&page, "setup-closed-title", "setup-closed").troubled().render()?)),
        Err(error) => Err(error.into()),
    }
}

pub async fn submit(page: Page, Posted(fields, form): Posted<Fields>) -> Reply {
    let Fields { token, username, email, password } = fields;
    let password = page.app.settings.auth.password.enabled.then_some(password);
    // Whoever can read the server's output is taken at their word about their address.
    let admin = NewUser { username, email, email_verified: true, password, ..NewUser::default() };
    match setup::complete(&page.app, &token, admin, &page.door()).await {
        Ok(outcome) => {
            let to_console =
                flow::begin(&page.app, Continuation::Page(OwnPage::Console), &page.origin).await?;
            onward(&page.in_flow(to_console).await?, outcome).await
        }
        Err(error) => form.again(error, |form| page.render(&SetupPage { page: &page, form })),
    }
}
