//! The e-mail log.

use askama::Template;
use axum::Router;
use axum::routing::{get, post};
use serde::de::IgnoredAny;
use uuid::Uuid;

use super::editor::options;
use super::parts::Pager;
use super::{Admin, at};
use crate::app::App;
use crate::http::body::Path;
use crate::http::web::{Done, Form, Page, Posted, Query, Reply};
use crate::kernel::{Paged, Paging};
use crate::mail::log::{Entry, Filter, Status};
use crate::rbac::can;
use crate::workflows::admin::logs;

const MAIL: &str = "/admin/mail";
const STATUSES: &[(&str, &str)] =
    &[("", "Any"), ("sent", "Sent"), ("retrying", "Retrying"), ("failed", "Failed")];

pub fn pages() -> Router<App> {
    Router::new().route(MAIL, get(list)).route("/admin/mail/{id}/retry", post(retry))
}

#[derive(Template)]
#[template(path = "admin/mail.html")]
struct MailPage<'a> {
    page: &'a Page,
    form: Form,
    log: Paged<Entry>,
}

async fn list(
    Admin(page, permit): Admin<can::ReadMail>,
    Query(filter): Query<Filter>,
    Query(paging): Query<Paging>,
) -> Reply {
    page.render(&MailPage {
        page: &page,
        form: Form::from_query(&page),
        log: logs::mail(&page.app, &permit, &filter, paging).await?,
    })
}

async fn retry(
    Admin(page, permit): Admin<can::RetryMail>,
    Path(id): Path<Uuid>,
    Posted(_, form): Posted<IgnoredAny>,
) -> Reply {
    if logs::retry_mail(&page.app, &permit, id).await? {
        return Ok(page.done(MAIL, Done::MailQueued));
    }
    let log = logs::mail(&page.app, &permit.permit()?, &Filter::default(), Paging::default()).await?;
    page.render(&MailPage {
        page: &page,
        form: form.alerting("That mail has been sent since, or is too old to send again."),
        log,
    })
}
