//! The page of applications that one may open or has allowed.

use askama::Template;
use serde::Deserialize;

use super::Owner;
use crate::clients::Client;
use crate::http::web::{Done, Form, Page, Posted, Reply, describe_scopes};
use crate::kernel::{ClientId, ScopeSet};
use crate::urls::path;
use crate::workflows::account::applications;

#[derive(Template)]
#[template(path = "account/applications.html")]
struct ApplicationsPage<'a> {
    page: &'a Page,
    form: Form,
    open: Vec<(Client, String)>,
    consents: Vec<(Client, ScopeSet)>,
}

pub async fn show(Owner(page, who): Owner) -> Reply {
    let (open, consents) = (
        applications::open_to(&page.app, &who).await?,
        applications::consents_of(&page.app, who.user.id).await?,
    );
    page.render(&ApplicationsPage { page: &page, form: Form::new(&page), open, consents })
}

#[derive(Deserialize)]
pub struct Which {
    client: ClientId,
}

pub async fn withdraw(Owner(page, who): Owner, Posted(which, _): Posted<Which>) -> Reply {
    applications::withdraw(&page.app, &who, &which.client, &page.origin).await?;
    Ok(page.done(path::ACCOUNT_APPLICATIONS, Done::Withdrawn))
}
