//! Passkeys at sign-in, the second step, and enrolling where the gate demands that.

use askama::Template;
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router};

use super::{login, onward, welcome};
use crate::accounts::User;
use crate::accounts::credentials::Kind;
use crate::app::App;
use crate::http::web::factors::{FactorFields, PasskeyButton, TotpSetup, show_recovery_codes};
use crate::http::web::{Form, Page, Posted, Reply};
use crate::signin::SignInError;
use crate::urls::path;
use crate::workflows::factors::enrol::Enrollee;
use crate::workflows::factors::prove;
use crate::workflows::gate::{self, Outcome, Step};

pub fn pages() -> Router<App> {
    let options = |path| format!("{path}/options");
    Router::new()
        .route(path::PASSKEY, post(sign_in))
        .route(&options(path::PASSKEY), post(sign_in_options))
        .route(path::SECOND_FACTOR, get(show_second_step).post(second_step))
        .route(&options(path::SECOND_FACTOR), post(second_step_options))
        .route(path::ENROL, get(show_enrolment).post(enrol))
        .route(&options(path::ENROL), post(enrolment_options))
        .route(path::PASSKEY_OFFER, get(show_offer).post(accept_offer))
        .route(&options(path::PASSKEY_OFFER), post(offer_options))
}

async fn sign_in_options(page: Page, _: Posted<FactorFields>) -> Reply {
    Ok(Json(prove::begin_passkey(&page.app, None, &page.door()).await?).into_response())
}

async fn sign_in(page: Page, Posted(fields, _): Posted<FactorFields>) -> Reply {
    match prove::by_passkey(&page.app, None, &fields.answer().ok_or(SignInError::Stale)?, &page.door()).await
    {
        Ok(outcome) => onward(&page, outcome).await,
        Err(error) => login::again(&page, Form::new(&page), error).await,
    }
}

#[derive(Template)]
#[template(path = "signin/second_factor.html")]
struct SecondStepPage<'a> {
    page: &'a Page,
    form: &'a Form,
    user: &'a User,
    kinds: &'a [Kind],
}

impl SecondStepPage<'_> {
    fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }
}

async fn waiting(page: &Page) -> Result<(User, Vec<Kind>), SignInError> {
    let (_, user) =
        gate::challenged(&page.app, &page.challenge.clone().unwrap_or_default(), Step::SecondFactor).await?;
    Ok((user.clone(), prove::on_offer(&page.app.db, user.id).await?))
}

async fn show_second_step(page: Page) -> Reply {
    let (user, kinds) = waiting(&page).await?;
    page.render(&SecondStepPage { page: &page, form: &Form::new(&page), user: &user, kinds: &kinds })
}

async fn second_step_options(page: Page, _: Posted<FactorFields>) -> Reply {
    Ok(Json(
        prove::begin_passkey(&page.app, Some(&page.challenge.clone().unwrap_or_default()), &page.door())
            .await?,
    )
    .into_response())
}

async fn second_step(page: Page, Posted(fields, form): Posted<FactorFields>) -> Reply {
    let ((user, kinds), challenge) = (waiting(&page).await?, page.challenge.clone().unwrap_or_default());
    let proven = match fields.answer() {
        Some(answer) => prove::by_passkey(&page.app, Some(&challenge), &answer, &page.door()).await,
        None => prove::by_code(&page.app, &challenge, &fields.code, &page.door()).await,
    };
    match proven {
        Ok(outcome) => onward(&page, outcome).await,
        Err(error) => form.again(error, |form| {
            page.render(&SecondStepPage { page: &page, form, user: &user, kinds: &kinds })
        }),
    }
}

#[derive(Template)]
#[template(path = "signin/enrol.html")]
struct EnrolPage<'a> {
    page: &'a Page,
    form: &'a Form,
    totp: &'a TotpSetup,
}

async fn at_gate(page: &Page) -> Result<Enrollee, SignInError> {
    Enrollee::at_gate(&page.app, &page.challenge.clone().unwrap_or_default()).await
}

async fn show_enrolment(page: Page) -> Reply {
    page.render(&EnrolPage {
        page: &page,
        form: &Form::new(&page),
        totp: &TotpSetup::load(&page, &at_gate(&page).await?).await?,
    })
}

async fn enrolment_options(page: Page, Posted(fields, _): Posted<FactorFields>) -> Reply {
    Ok(Json(at_gate(&page).await?.begin_passkey(&page.app, fields.security_key, &page.door()).await?)
        .into_response())
}

async fn enrol(page: Page, Posted(fields, form): Posted<FactorFields>) -> Reply {
    let enrollee = at_gate(&page).await?;
    match fields.enrol(&page, &enrollee).await {
        Ok(enrolled) => match enrolled.outcome.ok_or(SignInError::Stale)? {
            Outcome::Admitted { signed_in, cookie } => {
                let cookies = welcome(&page, &signed_in, cookie).await?;
                Ok((cookies, show_recovery_codes(&page, &enrolled.recovery_codes, path::CONTINUE)?)
                    .into_response())
            }
            challenged @ Outcome::Challenged { .. } => onward(&page, challenged).await,
        },
        Err(error) => {
            let totp = TotpSetup::load(&page, &enrollee).await?;
            form.again(error, |form| page.render(&EnrolPage { page: &page, form, totp: &totp }))
        }
    }
}

#[derive(Template)]
#[template(path = "signin/passkey_offer.html")]
struct OfferPage<'a> {
    page: &'a Page,
    form: &'a Form,
}

fn in_session(page: &Page) -> Result<Enrollee, SignInError> {
    Enrollee::in_session(&page.app, page.signed_in.as_ref().ok_or(SignInError::Stale)?)
}

async fn show_offer(page: Page) -> Reply {
    page.render(&OfferPage { page: &page, form: &Form::new(&page) })
}

async fn offer_options(page: Page, _: Posted<FactorFields>) -> Reply {
    Ok(Json(in_session(&page)?.begin_passkey(&page.app, false, &page.door()).await?).into_response())
}

async fn accept_offer(page: Page, Posted(fields, form): Posted<FactorFields>) -> Reply {
    match fields.enrol(&page, &in_session(&page)?).await {
        Ok(_) => Ok(page.redirect(path::CONTINUE)),
        Err(error) => form.again(error, |form| page.render(&OfferPage { page: &page, form })),
    }
}
