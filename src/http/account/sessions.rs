//! The page that lists where one is signed in.

use askama::Template;
use serde::Deserialize;

use super::Owner;
use crate::http::web::{Done, Form, Page, Posted, Reply, device};
use crate::kernel::SessionId;
use crate::sessions::Session;
use crate::urls::path;
use crate::workflows::account::sessions;
use crate::workflows::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "account/sessions.html")]
struct SessionsPage<'a> {
    page: &'a Page,
    form: Form,
    who: &'a SignedIn,
    sessions: Vec<Session>,
}

pub async fn show(Owner(page, who): Owner) -> Reply {
    let sessions = sessions::list(&page.app, &who).await?;
    page.render(&SessionsPage { page: &page, form: Form::new(&page), who: &who, sessions })
}

#[derive(Deserialize)]
pub struct Which {
    session: SessionId,
}

pub async fn end(Owner(page, who): Owner, Posted(which, _): Posted<Which>) -> Reply {
    sessions::end(&page.app, &who, which.session, &page.origin).await?;
    Ok(page.done(path::ACCOUNT_SESSIONS, Done::SessionEnded))
}
