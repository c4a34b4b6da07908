//! The console's first page.

use askama::Template;
use axum::Router;
use axum::routing::get;

use super::chart::Columns;
use super::{Operator, at};
use crate::app::App;
use crate::http::web::{Page, Reply};
use crate::urls::path;
use crate::workflows::admin::overview::{self, DAYS, Overview};

pub fn pages() -> Router<App> {
    Router::new().route(path::ADMIN, get(show))
}

#[derive(Template)]
#[template(path = "admin/overview.html")]
struct OverviewPage<'a> {
    page: &'a Page,
    it: Overview,
    chart: Columns,
}

impl OverviewPage<'_> {
    fn totals(&self) -> (u64, u64) {
        self.it.days.iter().fold((0, 0), |(good, bad), day| (good + day.1, bad + day.2))
    }

    /// A label, a count and a path.
    fn figures(&self) -> Vec<(&'static str, u64, &'static str)> {
        let figures = [
            ("Active users", self.it.users, "/admin/users"),
            ("Sessions", self.it.sessions, "/admin/sessions"),
            (
                "Applications",
                self.it.applications.as_ref().map(|all| all.len() as u64),
                "/admin/applications",
            ),
            ("Providers", self.it.providers.map(|count| count as u64), "/admin/providers"),
        ];
        figures.into_iter().filter_map(|(label, count, path)| Some((label, count?, path))).collect()
    }

    /// What a new installation has yet to do: a title, a reason and a path.
    fn next_steps(&self) -> Vec<(&'static str, &'static str, &'static str)> {
        let no_mail =
            self.page.app.settings.auth.email.smtp_host.is_none() && self.page.holds("doorward.mail.read");
        let steps = [
            (
                self.it.applications.as_ref().is_some_and(Vec::is_empty),
                ("Connect an application", "Get the values to paste into it.", "/admin/new/application"),
            ),
            (
                self.it.users.is_some_and(|count| count <= 1),
                ("Invite someone", "They choose their own password.", "/admin/new/user"),
            ),
            (no_mail, ("Set up mail", "Until then, mail only goes to the outbox folder.", "/admin/mail")),
        ];
        steps.into_iter().filter(|(open, _)| *open).map(|(_, step)| step).collect()
    }
}

async fn show(Operator(page, authority): Operator) -> Reply {
    let it = overview::gather(&page.app, &authority).await?;
    page.render(&OverviewPage { page: &page, chart: Columns::new(&it.days), it })
}
