//! The password change that the gate can demand.

use askama::Template;
use serde::Deserialize;

use super::onward;
use crate::accounts::User;
use crate::http::web::{Form, Page, Posted, Reply};
use crate::kernel::Secret;
use crate::urls::path;
use crate::workflows::account::passwords;
use crate::workflows::gate::{self, Step};

#[derive(Template)]
#[template(path = "signin/change_password.html")]
struct ChangePage<'a> {
    page: &'a Page,
    form: &'a Form,
    user: &'a User,
}

pub async fn show(page: Page) -> Reply {
    let Some(challenge) = &page.challenge else { return Ok(page.redirect(path::LOGIN)) };
    let (_, user) = gate::challenged(&page.app, challenge, Step::ChangePassword).await?;
    page.render(&ChangePage { page: &page, form: &Form::new(&page), user: &user })
}

#[derive(Deserialize)]
pub struct Change {
    #[serde(default)]
    new_password: Secret,
}

pub async fn submit(page: Page, Posted(change, form): Posted<Change>) -> Reply {
    let challenge = page.challenge.clone().unwrap_or_default();
    let (_, user) = gate::challenged(&page.app, &challenge, Step::ChangePassword).await?;
    match passwords::change_as_demanded(&page.app, &challenge, &change.new_password, &page.door()).await {
        Ok(outcome) => onward(&page, outcome).await,
        Err(error) => form.again(error, |form| page.render(&ChangePage { page: &page, form, user: &user })),
    }
}
