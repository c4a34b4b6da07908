//! Hands a message to the SMTP server, or with none set, writes it to the outbox folder.

use std::fmt;
use std::path::{Path, PathBuf};

use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};

use crate::config::{EmailConfig, Settings, SmtpTls};
use crate::kernel::{Fault, text};
use crate::store::private_dir;

/// Why a mail was not sent, with what to do about it where we can tell.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct SendError {
    cause: String,
    /// Trying again would not help.
    pub(super) is_final: bool,
}

impl SendError {
    pub(super) fn passing(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), is_final: false }
    }

    pub(super) fn lasting(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), is_final: true }
    }
}

pub enum Transport {
    Outbox(PathBuf),
    Smtp(Box<(AsyncSmtpTransport<Tokio1Executor>, EmailConfig)>),
}

impl Transport {
    pub fn new(settings: &Settings) -> Result<Self, Fault> {
        let config = &settings.auth.email;
        let Some(host) = &config.smtp_host else {
            return Ok(Self::Outbox(settings.server.data_dir.join("outbox")));
        };
        let tls = match config.tls() {
            SmtpTls::Starttls => Tls::Required(tls_parameters(host, config)?),
            SmtpTls::Implicit => Tls::Wrapper(tls_parameters(host, config)?),
            SmtpTls::None => Tls::None,
        };
        let greeting = ClientId::Domain(settings.server.issuer().mail_domain());
        let mut smtp = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(host)
            .port(config.smtp_port)
            .tls(tls)
            .hello_name(greeting);
        if let (Some(username), Some(password)) = (&config.smtp_username, &config.smtp_password) {
            smtp = smtp.credentials(Credentials::new(username.clone(), password.expose().to_owned()));
        }
        Ok(Self::Smtp(Box::new((smtp.build(), config.clone()))))
    }

    pub async fn send(&self, message: lettre::Message) -> Result<(), SendError> {
        match self {
            Self::Outbox(folder) => write(folder, &message.formatted()).await.map_err(|error| {
                SendError::passing(format!("cannot write to {}: {error}", folder.display()))
            }),
            Self::Smtp(smtp) => self.patiently(&smtp.1, smtp.0.send(message)).await,
        }
    }

    pub async fn probe(&self) -> Result<(), SendError> {
        match self {
            Self::Outbox(folder) => private_dir(folder)
                .map_err(|error| SendError::passing(format!("cannot write to {self}: {error}"))),
            Self::Smtp(smtp) => self.patiently(&smtp.1, smtp.0.test_connection()).await,
        }
    }

    async fn patiently<T>(
        &self,
        config: &EmailConfig,
        exchange: impl Future<Output = Result<T, lettre::transport::smtp::Error>>,
    ) -> Result<(), SendError> {
        match tokio::time::timeout(*config.timeout, exchange).await {
            Ok(result) => result.map(drop).map_err(|error| self.explain(&error, config.tls())),
            Err(_) => Err(SendError::passing(format!(
                "{self} did not answer within {}. Check for a firewall; if the port expects TLS from the start, \
                 set auth.email.smtp_tls = \"implicit\"",
                config.timeout
            ))),
        }
    }

    fn explain(&self, error: &lettre::transport::smtp::Error, tls: SmtpTls) -> SendError {
        let (cause, status) = (text::clip(&error.to_string(), 500), error.status().map(u16::from));
        let advice = match status {
            Some(530 | 534 | 535 | 538) => "Check auth.email.smtp_username and smtp_password",
            Some(500..) => "Check the recipient, and that this server may send as auth.email.from",
            Some(_) => "The server asks us to try again later",
            None if cause.contains("STARTTLS") => {
                "If this server has no TLS, set auth.email.smtp_tls = \"none\""
            }
            None if cause.contains("certificate") => {
                "Check auth.email.smtp_host, or name your own CA in auth.email.smtp_ca"
            }
            None if cause.contains("authentication") => {
                "The server offers no PLAIN or LOGIN authentication here; check auth.email.smtp_tls"
            }
            None if cause.contains("corrupt") && tls == SmtpTls::Implicit => {
                "This port does not begin with TLS; set auth.email.smtp_tls = \"starttls\""
            }
            None => "Check auth.email.smtp_host and smtp_port",
        };
        // Other permanent codes are about our settings, which may be put right while the mail waits.
        SendError { cause: format!("{self}: {cause}. {advice}"), is_final: matches!(status, Some(550..=553)) }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outbox(folder) => {
                write!(f, "the folder {}", std::path::absolute(folder).as_deref().unwrap_or(folder).display())
            }
            Self::Smtp(smtp) => write!(
                f,
                "the SMTP server {}:{}",
                smtp.1.smtp_host.as_deref().unwrap_or_default(),
                smtp.1.smtp_port
            ),
        }
    }
}

fn tls_parameters(host: &str, config: &EmailConfig) -> Result<TlsParameters, Fault> {
    let mut parameters = TlsParameters::builder(host.to_owned());
    if let Some(file) = &config.smtp_ca {
        let unusable = |error: &dyn fmt::Display| {
            Fault::internal(format!("auth.email.smtp_ca: {}: {error}", file.display()))
        };
        let pem = std::fs::read(file).map_err(|error| unusable(&error))?;
        parameters =
            parameters.add_root_certificate(Certificate::from_pem(&pem).map_err(|error| unusable(&error))?);
    }
    parameters.build_rustls().map_err(Fault::internal)
}

/// Names sort by time, and a file appears whole or not at all.
async fn write(folder: &Path, message: &[u8]) -> std::io::Result<()> {
    private_dir(folder)?;
    let file = folder.join(uuid::Uuid::now_v7().to_string());
    tokio::fs::write(&file, message).await?;
    tokio::fs::rename(&file, file.with_extension("eml")).await
}
