//! `/verify-email`: the page behind a verification link, and asking for that link again.

use askama::Template;

use super::mailed::{AskAddress, CheckMail, Fields, rejoin_flow};
use super::onward;
use crate::accounts::links;
use crate::http::web::{Form, Notice, Page, Posted, Query, Reply};
use crate::i18n::Message;
use crate::sessions::Method;
use crate::signin::Proof;
use crate::urls::path;
use crate::workflows::account::verification::{self, Verification};
use crate::workflows::gate;

const ASK: AskAddress = AskAddress {
    path: path::RESEND_VERIFICATION,
    title: "verify-title",
    lead: "resend-lead",
    button: "action-send-link",
};

#[derive(Template)]
#[template(path = "signin/verify_email.html")]
struct VerifyPage<'a> {
    page: &'a Page,
    form: &'a Form,
    email: &'a str,
    /// What to say beside the password field, which is there only for someone whom we do not recognise.
    password_hint: Option<&'static str>,
}

fn render(page: &Page, form: &Form, link: &Verification) -> Reply {
    let hint = match link {
        Verification::SignUp { .. } | Verification::Current { .. } => "verify-password-optional",
        Verification::Change { .. } => "verify-password-needed",
    };
    page.render(&VerifyPage {
        page,
        form,
        email: link.email().as_str(),
        password_hint: (!link.is_askers(&page.door())).then_some(hint),
    })
}

pub async fn show(page: Page, Query(query): Query<Fields>) -> Reply {
    let Some(token) = &query.token else { return Ok(page.redirect(path::RESEND_VERIFICATION)) };
    let link = links::peek(&page.app.db, &token.digest()).await?;
    if let Verification::SignUp { asker, .. } = &link
        && let Some(redirect) = rejoin_flow(&page, path::VERIFY_EMAIL, token, asker)
    {
        return Ok(redirect);
    }
    render(&page, &Form::new(&page).filled([("token", token.expose())]), &link)
}

pub async fn submit(page: Page, Posted(fields, form): Posted<Fields>) -> Reply {
    let token = fields.token().digest();
    let link: Verification = links::peek(&page.app.db, &token).await?;
    match verification::confirm(&page.app, &token, fields.password.as_ref(), &page.door()).await {
        Ok(verified) if verified.is_new => {
            onward(
                &page,
                gate::admit(&page.app, Proof::new(&verified.user, Method::Email), &page.door()).await?,
            )
            .await
        }
        Ok(_) => Notice::new(
            &page,
            "done-email-confirmed",
            Message::new("verify-done").with("email", link.email()),
        )
        .render(),
        Err(error) => form.again(error, |form| render(&page, form, &link)),
    }
}

pub async fn show_resend(page: Page) -> Reply {
    ASK.render(&page, &Form::new(&page))
}

pub async fn resend(page: Page, Posted(fields, form): Posted<Fields>) -> Reply {
    match verification::resend(&page.app, &fields.email, &page.door()).await {
        Ok(email) => page.render(&CheckMail {
            page: &page,
            lead: "check-mail-verify",
            email: email.as_str(),
            again: ASK.path,
        }),
        Err(error) => form.again(error, |form| ASK.render(&page, form)),
    }
}
