//! The page of one's recent security events and one's data.

use askama::Template;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::de::IgnoredAny;

use super::Owner;
use crate::audit::{Action, Entry};
use crate::http::web::{Cookie, Form, Notice, Page, Posted, Reply, device};
use crate::kernel::Paging;
use crate::signin::SignInError;
use crate::urls::path;
use crate::workflows::Error;
use crate::workflows::account::privacy;
use crate::workflows::flow::OwnPage;

#[derive(Template)]
#[template(path = "account/privacy.html")]
struct PrivacyPage<'a> {
    page: &'a Page,
    form: Form,
    events: Vec<(&'static str, Entry)>,
}

/// What an account's owner should hear of. The rest is in their download.
fn headline(action: Action) -> Option<&'static str> {
    let kinds: [(&[Action], &str); 8] = [
        (&[Action::Login], "event-login"),
        (&[Action::LoginFailed], "event-login-failed"),
        (&[Action::PasswordChange, Action::PasswordReset, Action::PasswordSet], "event-password"),
        (&[Action::EmailChange], "event-email"),
        (
            &[
                Action::IdentityLink,
                Action::IdentityUnlink,
                Action::CredentialAdd,
                Action::CredentialRemove,
                Action::RecoveryRenew,
            ],
            "event-ways-in",
        ),
        (&[Action::ConsentGrant], "event-consent"),
        (&[Action::ResetAllow, Action::UserRecover], "event-recovery"),
        (&[Action::CodeReuse, Action::RefreshReuse], "event-reuse"),
    ];
    kinds.into_iter().find(|(actions, _)| actions.contains(&action)).map(|(_, message)| message)
}

pub async fn show(Owner(page, who): Owner) -> Reply {
    let entries = privacy::events(&page.app, who.user.id, Paging::new(1, 100)).await?.items;
    let events = entries
        .into_iter()
        .filter_map(|entry| Some((headline(entry.action_type.parse().ok()?)?, entry)))
        .take(10)
        .collect();
    page.render(&PrivacyPage { page: &page, form: Form::new(&page), events })
}

pub async fn download(Owner(page, who): Owner, _: Posted<IgnoredAny>) -> Reply {
    let headers =
        [(CONTENT_TYPE, "application/json"), (CONTENT_DISPOSITION, "attachment; filename=\"my-data.json\"")];
    Ok((headers, format!("{:#}", privacy::export(&page.app, &who).await?)).into_response())
}

#[derive(Template)]
#[template(path = "account/delete.html")]
struct DeletePage<'a> {
    page: &'a Page,
    form: &'a Form,
}

pub async fn confirm_deletion(Owner(page, _): Owner) -> Reply {
    page.render(&DeletePage { page: &page, form: &Form::new(&page) })
}

pub async fn delete(Owner(page, who): Owner, Posted(_, form): Posted<IgnoredAny>) -> Reply {
    match privacy::delete(&page.app, &who, &page.origin).await {
        Ok(()) => {
            let farewell = Notice::new(&page, "deleted-title", "signed-out")
                .way_on("action-sign-in", page.url(path::LOGIN));
            Ok(([Cookie::Session.clear(&page.app)], farewell.render()?).into_response())
        }
        Err(Error::SignIn(SignInError::NotRecent)) => page.sign_in_for(Some(OwnPage::Privacy)).await,
        Err(error) => form.again(error, |form| page.render(&DeletePage { page: &page, form })),
    }
}
