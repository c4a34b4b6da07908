//! Calls the `greet` service on the user's behalf.

use openidconnect::{AccessToken, url::Url};
use reqwest::StatusCode;
use serde::Deserialize;

use crate::http::Http;

pub struct Greet {
    pub url: Url,
    pub http: Http,
}

pub enum Greeting {
    Given(String),
    Refused(String),
    Failed(String),
    NotRunning,
}

#[derive(Deserialize)]
struct Body {
    message: String,
}

impl Greet {
    pub async fn greeting(&self, token: &AccessToken) -> Greeting {
        match self.call(token).await {
            Ok((StatusCode::OK, message)) => Greeting::Given(message),
            Ok((StatusCode::UNAUTHORIZED, message)) => Greeting::Refused(message),
            Ok((_, message)) => Greeting::Failed(message),
            Err(error) if error.is_connect() => Greeting::NotRunning,
            Err(error) => Greeting::Failed(error.to_string()),
        }
    }

    async fn call(&self, token: &AccessToken) -> reqwest::Result<(StatusCode, String)> {
        let response = self.http.0.get(self.url.clone()).bearer_auth(token.secret()).send().await?;
        Ok((response.status(), response.json::<Body>().await?.message))
    }
}
