//! `/account`: a signed-in person's own pages.

use askama::Template;
use axum::Router;
use axum::routing::get;

use super::web::{Form, Page, Reply};
use crate::accounts::User;
use crate::app::App;
use crate::rbac::{Role, roles};
use crate::urls::path;

pub fn pages() -> Router<App> {
    Router::new()
        .route("/", get(async |page: Page| page.redirect(path::ACCOUNT)))
        .route(path::ACCOUNT, get(overview))
}

#[derive(Template)]
#[template(path = "account/overview.html")]
struct Overview<'a> {
    page: &'a Page,
    form: Form,
    user: &'a User,
    roles: Vec<Role>,
}

async fn overview(page: Page) -> Reply {
    let Some(who) = &page.signed_in else { return Ok(page.redirect(path::LOGIN)) };
    let roles = roles::of_user(&page.app.db, who.user.id).await?;
    page.render(&Overview { page: &page, form: Form::new(&page), user: &who.user, roles })
}
