//! What the sign-in pages and the account pages share about adding a factor.

use askama::Template;
use askama::filters::HtmlSafe;
use base64::prelude::{BASE64_STANDARD, Engine};
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;

use super::{Form, Page, Reply};
use crate::kernel::{Fault, Secret};
use crate::signin::passkey::Answer;
use crate::workflows::Error;
use crate::workflows::factors::enrol::{Enrolled, Enrollee};

/// A typed code, or what script put into the form at the end of a WebAuthn ceremony.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FactorFields {
    pub code: Secret,
    pub security_key: bool,
    name: String,
    ceremony: Secret,
    credential: String,
}

impl FactorFields {
    pub fn answer(&self) -> Option<Answer> {
        let credential = serde_json::from_str(&self.credential).unwrap_or_default();
        (!self.credential.is_empty()).then(|| Answer { ceremony: self.ceremony.clone(), credential })
    }

    pub async fn enrol(&self, page: &Page, enrollee: &Enrollee) -> Result<Enrolled, Error> {
        let name = Some(self.name.clone())
            .filter(|name| !name.is_empty())
            .or(super::device(page.origin.user_agent.as_deref()));
        match self.answer() {
            Some(answer) => {
                enrollee.confirm_passkey(&page.app, &name.unwrap_or_default(), &answer, &page.door()).await
            }
            None => enrollee.confirm_totp(&page.app, &self.code, &page.door()).await,
        }
    }
}

/// The QR code, and the same secret to type.
#[derive(Template)]
#[template(path = "parts/totp.html")]
pub struct TotpSetup {
    page: Page,
    picture: String,
    secret: String,
}

impl TotpSetup {
    pub async fn load(page: &Page, enrollee: &Enrollee) -> Result<Self, Error> {
        let seed = enrollee.seed(&page.app).await?;
        let code = QrCode::new(seed.url(&page.app.settings.branding.name, enrollee.user.handle()))
            .map_err(Fault::internal)?;
        let letters: Vec<char> = seed.base32().chars().collect();
        Ok(Self {
            page: page.clone(),
            picture: BASE64_STANDARD.encode(code.render::<svg::Color<'_>>().build()),
            secret: letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join(" "),
        })
    }
}

/// A button that runs a WebAuthn ceremony. It is hidden until script finds that it can.
#[derive(Template)]
#[template(path = "parts/passkey.html")]
pub struct PasskeyButton<'a> {
    form: &'a Form,
    url: String,
    label: String,
    failed: String,
    /// `passkey` or `security_key` to add one, `prove`, or `autofill`, which also offers itself in the username field.
    mode: &'static str,
}

impl<'a> PasskeyButton<'a> {
    /// The form posts to `path`, and gets its options from the path below that.
    pub fn new(page: &Page, form: &'a Form, path: &str, label: &'static str, mode: &'static str) -> Self {
        Self { form, url: page.url(path), label: page.t(label), failed: page.t("error-passkey"), mode }
    }
}

// Both are templates, which escape what they print.
impl HtmlSafe for TotpSetup {}
impl HtmlSafe for PasskeyButton<'_> {}

#[derive(Template)]
#[template(path = "recovery_codes.html")]
struct RecoveryPage<'a> {
    page: &'a Page,
    codes: &'a [String],
    next: String,
}

pub fn show_recovery_codes(page: &Page, codes: &[String], next: &str) -> Reply {
    page.render(&RecoveryPage { page, codes, next: page.url(next) })
}
