//! Everyone's sessions.

use askama::Template;
use axum::Router;
use axum::routing::get;
use serde::de::IgnoredAny;

use super::confirm::Confirm;
use super::parts::{Names, Pager};
use super::{Admin, at};
use crate::app::App;
use crate::http::body::Path;
use crate::http::web::{Done, Page, Posted, Query, Reply, device};
use crate::kernel::{Paged, Paging, SessionId};
use crate::rbac::can;
use crate::sessions::Session;
use crate::workflows::admin::sessions;

const SESSIONS: &str = "/admin/sessions";

pub fn pages() -> Router<App> {
    let confirm = async |Admin(page, _): Admin<can::EndSessions>| ending().render(&page);
    Router::new().route(SESSIONS, get(list)).route("/admin/sessions/{id}/end", get(confirm).post(end))
}

#[derive(Template)]
#[template(path = "admin/sessions.html")]
struct SessionsPage<'a> {
    page: &'a Page,
    sessions: Paged<Session>,
    names: Names,
}

async fn list(Admin(page, permit): Admin<can::ReadSessions>, Query(paging): Query<Paging>) -> Reply {
    let sessions = sessions::list(&page.app, &permit, None, paging).await?;
    let names = Names::load(&page, sessions.items.iter().map(|session| session.user_id.0).collect()).await?;
    page.render(&SessionsPage { page: &page, sessions, names })
}

fn ending() -> Confirm {
    let consequence = "That device is signed out, and the applications that were opened on it lose their tokens, except offline ones.";
    Confirm::new("End this session?".to_owned(), consequence, "End session", SESSIONS)
}

async fn end(
    Admin(page, permit): Admin<can::EndSessions>,
    Path(id): Path<SessionId>,
    Posted(_, form): Posted<IgnoredAny>,
) -> Reply {
    ending().conclude(&page, form, sessions::end(&page.app, &permit, id).await, SESSIONS, Done::SessionEnded)
}
