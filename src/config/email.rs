//! `[auth.email]` and `[auth.magic_link]`: how mail is sent, and the links in it.

use std::path::PathBuf;

use lettre::message::Mailbox;
use serde::Deserialize;

use super::unmet;
use crate::kernel::lenient::Problem;
use crate::kernel::{Period, RedirectUri, Secret};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EmailConfig {
    pub from: Option<String>,
    pub smtp_host: Option<String>,
    pub smtp_port: u16,
    smtp_tls: Option<SmtpTls>,
    pub smtp_username: Option<String>,
    pub smtp_password: Option<Secret>,
    pub smtp_ca: Option<PathBuf>,
    pub timeout: Period,
    pub log_retention: Period,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum SmtpTls {
    Starttls,
    Implicit,
    None,
}

impl Default for EmailConfig {
    fn default() -> Self {
        Self {
            from: None,
            smtp_host: None,
            smtp_port: 587,
            smtp_tls: None,
            smtp_username: None,
            smtp_password: None,
            smtp_ca: None,
            timeout: Period::seconds(10),
            log_retention: Period::days(30),
        }
    }
}

impl EmailConfig {
    pub fn tls(&self) -> SmtpTls {
        self.smtp_tls.unwrap_or(if self.smtp_port == 465 { SmtpTls::Implicit } else { SmtpTls::Starttls })
    }

    pub(super) fn problems(&self) -> Vec<Problem> {
        let bare_host =
            |host: &String| url::Host::parse(host).is_ok() || host.parse::<std::net::IpAddr>().is_ok();
        unmet([
            (
                "from",
                self.from.as_ref().is_none_or(|from| from.parse::<Mailbox>().is_ok()),
                "must look like \"Doorward <noreply@example.com>\"",
            ),
            (
                "smtp_host",
                self.smtp_host.as_ref().is_none_or(bare_host),
                "must be a host alone, with no scheme or port",
            ),
            (
                "smtp_password",
                self.smtp_username.is_some() == self.smtp_password.is_some(),
                "and smtp_username must be given together",
            ),
            ("timeout", self.timeout <= Period::minutes(2), "must be at most 2m"),
        ])
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MagicLinkConfig {
    pub ttl: Period,
    pub cleanup_interval: Period,
    pub base_url: Option<RedirectUri>,
}

impl Default for MagicLinkConfig {
    fn default() -> Self {
        Self { ttl: Period::minutes(15), cleanup_interval: Period::hours(1), base_url: None }
    }
}
