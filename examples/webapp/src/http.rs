//! The HTTP client, and the adapter that lets `openidconnect` use it.

use std::{pin::Pin, time::Duration};

use openidconnect::{AsyncHttpClient, HttpRequest, HttpResponse};

const TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub struct Http(pub reqwest::Client);

impl Http {
    pub fn new() -> reqwest::Result<Self> {
        // A redirect could carry a code or a token to another host.
        let no_redirects = reqwest::redirect::Policy::none();
        reqwest::Client::builder().redirect(no_redirects).timeout(TIMEOUT).build().map(Self)
    }
}

impl<'c> AsyncHttpClient<'c> for Http {
    type Error = reqwest::Error;
    type Future = Pin<Box<dyn Future<Output = reqwest::Result<HttpResponse>> + Send + 'c>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let received = self.0.execute(request.try_into()?).await?;
            let mut response = HttpResponse::default();
            *response.status_mut() = received.status();
            *response.headers_mut() = received.headers().clone();
            *response.body_mut() = received.bytes().await?.into();
            Ok(response)
        })
    }
}
