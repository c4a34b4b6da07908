//! The page for one's ways in: the address and the password.

use askama::Template;
use serde::Deserialize;

use super::{Owner, refused};
use crate::accounts::names;
use crate::http::web::{Done, Form, Page, Posted, Reply};
use crate::i18n::FieldErrors;
use crate::kernel::Secret;
use crate::urls::path;
use crate::workflows::account::{address, passwords};
use crate::workflows::signed_in::SignedIn;

#[derive(Template)]
#[template(path = "account/security.html")]
struct SecurityPage<'a> {
    page: &'a Page,
    who: &'a SignedIn,
    form: &'a Form,
}

pub async fn show(Owner(page, who): Owner) -> Reply {
    page.render(&SecurityPage { page: &page, who: &who, form: &Form::new(&page) })
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Fields {
    email: String,
    current_password: Secret,
    new_password: Secret,
}

pub async fn change_email(Owner(page, who): Owner, Posted(fields, form): Posted<Fields>) -> Reply {
    let request = async {
        let email = names::email(&fields.email).map_err(|why| FieldErrors::of("email", why))?;
        address::request_change(&page.app, &who, &email, &page.door()).await
    };
    match request.await {
        Ok(()) => Ok(page.done(path::ACCOUNT_SECURITY, Done::ConfirmationSent)),
        Err(error) => {
            refused(&page, form, error, |form| page.render(&SecurityPage { page: &page, who: &who, form }))
                .await
        }
    }
}

pub async fn change_password(Owner(page, who): Owner, Posted(fields, form): Posted<Fields>) -> Reply {
    match passwords::change(&page.app, &who, &fields.current_password, &fields.new_password, &page.door())
        .await
    {
        Ok(()) => Ok(page.done(path::ACCOUNT_SECURITY, Done::PasswordChanged)),
        Err(error) => {
            refused(&page, form, error, |form| page.render(&SecurityPage { page: &page, who: &who, form }))
                .await
        }
    }
}
