//! The one HTTP client. It follows no redirect, and reads a bounded answer in bounded time.

use std::error::Error;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use reqwest::header::{ACCEPT, AUTHORIZATION};
use reqwest::{Certificate, Client};
use serde_json::Value;

use crate::config::OutboundConfig;
use crate::kernel::{Fault, Secret};

const MOST_BYTES: usize = 1024 * 1024;

pub type Request = http::Request<Vec<u8>>;
pub type Response = http::Response<Vec<u8>>;

/// Says what went wrong with which URL, for an admin.
#[derive(Debug, thiserror::Error)]
#[error("{url}: {cause}")]
pub struct FetchError {
    url: String,
    cause: String,
}

pub struct Outbound {
    extra_roots: Vec<Certificate>,
    timeout: Duration,
    /// Built at first use, since reading the system's certificates would slow every start.
    client: OnceLock<Result<Client, String>>,
}

impl Outbound {
    pub fn new(config: &OutboundConfig) -> Result<Self, Fault> {
        let extra_roots = config.ca.as_deref().map(read_roots).transpose()?.unwrap_or_default();
        Ok(Self { extra_roots, timeout: *config.timeout, client: OnceLock::new() })
    }

    /// For a URL that an admin set, which may be on a private network.
    pub async fn send(&self, request: Request) -> Result<Response, FetchError> {
        let url = request.uri().to_string();
        let exchange = async {
            let mut answer = self.client()?.execute(request.try_into()?).await?;
            let mut response = Response::default();
            (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
            while let Some(chunk) = answer.chunk().await? {
                if response.body().len() + chunk.len() > MOST_BYTES {
                    return Err(format!("the answer is longer than {MOST_BYTES} bytes").into());
                }
                response.body_mut().extend(chunk);
            }
            Ok(response)
        };
        exchange
            .await
            .map_err(|error: Box<dyn Error + Send + Sync>| FetchError::new(&url, deepest(error.as_ref())))
    }

    pub async fn get_json(&self, url: &str, bearer: Option<&Secret>) -> Result<Value, FetchError> {
        let mut request = http::Request::get(url).header(ACCEPT, "application/json");
        if let Some(token) = bearer {
            request = request.header(AUTHORIZATION, format!("Bearer {}", token.expose()));
        }
        let response =
            self.send(request.body(Vec::new()).map_err(|error| FetchError::new(url, error))?).await?;
        if !response.status().is_success() {
            return Err(FetchError::new(url, format!("answered {}", response.status())));
        }
        serde_json::from_slice(response.body()).map_err(|_| FetchError::new(url, "the answer is not JSON"))
    }

    fn client(&self) -> Result<&Client, String> {
        let built = self.client.get_or_init(|| {
            let builder = Client::builder().user_agent(concat!("Doorward/", env!("CARGO_PKG_VERSION")));
            let builder = builder.redirect(reqwest::redirect::Policy::none()).timeout(self.timeout);
            builder.tls_certs_merge(self.extra_roots.clone()).build().map_err(|error| deepest(&error))
        });
        built.as_ref().map_err(String::clone)
    }
}

impl FetchError {
    /// The query is left out, since it may hold a secret.
    fn new(url: &str, cause: impl ToString) -> Self {
        Self { url: url.split('?').next().unwrap_or_default().to_owned(), cause: cause.to_string() }
    }
}

/// The outer errors only say that a request failed.
fn deepest(error: &dyn Error) -> String {
    std::iter::successors(Some(error), |error| (*error).source().map(|source| source as &dyn Error))
        .last()
        .map(ToString::to_string)
        .unwrap_or_default()
}

fn read_roots(file: &Path) -> Result<Vec<Certificate>, Fault> {
    let pem = std::fs::read(file)
        .map_err(|error| Fault::internal(format!("outbound.ca: {}: {error}", file.display())))?;
    let roots = Certificate::from_pem_bundle(&pem).ok().filter(|roots| !roots.is_empty());
    roots.ok_or_else(|| {
        Fault::internal(format!("outbound.ca: {} holds no certificate in PEM", file.display()))
    })
}
