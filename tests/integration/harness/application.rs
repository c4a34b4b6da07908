//! An application, speaking the protocol by hand so that tests can get it wrong.

use serde_json::Value;

use super::http::client;
use super::{Answer, Browser, Send};

pub const SECRET: &str = "a-secret-that-is-long-enough";
/// The pair from RFC 7636, appendix B.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

#[derive(Clone)]
pub struct Application {
    base: String,
    id: String,
    pub secret: Option<String>,
    pub redirect_uri: String,
}

/// A token response. What it lacks is empty.
#[derive(Clone, Debug)]
pub struct Tokens {
    pub access: String,
    pub refresh: String,
    pub id: String,
    pub scope: String,
}

impl From<Value> for Tokens {
    fn from(json: Value) -> Self {
        let [access, refresh, id, scope] = ["access_token", "refresh_token", "id_token", "scope"]
            .map(|name| json[name].as_str().unwrap_or_default().to_owned());
        Self { access, refresh, id, scope }
    }
}

/// `changes` replace `usual` values of the same name, and an empty one removes it.
fn changed<'a>(usual: &[(&'a str, &'a str)], changes: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
    let kept = usual.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    kept.chain(changes).filter(|(_, value)| !value.is_empty()).copied().collect()
}

impl Application {
    pub fn new(base: &str, id: &str) -> Self {
        let secret = (id != "spa").then(|| SECRET.to_owned());
        Self {
            base: base.to_owned(),
            id: id.to_owned(),
            secret,
            redirect_uri: format!("https://{id}.example/cb"),
        }
    }

    pub fn authorize_url(&self, changes: &[(&str, &str)]) -> String {
        let usual = [
            ("response_type", "code"),
            ("client_id", &self.id),
            ("redirect_uri", &self.redirect_uri),
            ("scope", "openid profile email"),
            ("state", "the-state"),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
        ];
        self.url("authorize", &changed(&usual, changes))
    }

    pub fn url(&self, endpoint: &str, params: &[(&str, &str)]) -> String {
        url::Url::parse_with_params(&format!("{}/oauth2/{endpoint}", self.base), params).unwrap().into()
    }

    /// Posts to an endpoint, with the client's credentials.
    pub async fn call(&self, endpoint: &str, params: &[(&str, &str)]) -> Answer {
        let request = client().post(format!("{}/oauth2/{endpoint}", self.base));
        match &self.secret {
            Some(secret) => request.basic_auth(&self.id, Some(secret)).form(params).answer().await,
            None => request.form(&[&[("client_id", self.id.as_str())], params].concat()).answer().await,
        }
    }

    pub async fn exchange(&self, code: &str, changes: &[(&str, &str)]) -> Answer {
        let usual = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.redirect_uri),
            ("code_verifier", VERIFIER),
        ];
        self.call("token", &changed(&usual, changes)).await
    }

    pub async fn tokens_for(&self, code: &str) -> Tokens {
        self.exchange(code, &[]).await.ok().into()
    }

    /// A whole login, in a browser that is signed in already.
    pub async fn log_in(&self, browser: &Browser, changes: &[(&str, &str)]) -> Tokens {
        self.tokens_for(&browser.get(&self.authorize_url(changes)).await.code()).await
    }

    pub async fn refresh(&self, token: &str) -> Answer {
        self.call("token", &[("grant_type", "refresh_token"), ("refresh_token", token)]).await
    }

    pub async fn own_token(&self) -> String {
        Tokens::from(self.call("token", &[("grant_type", "client_credentials")]).await.ok()).access
    }

    pub async fn userinfo(&self, token: &str) -> Answer {
        client().get(format!("{}/oauth2/userinfo", self.base)).bearer_auth(token).answer().await
    }

    pub async fn introspect(&self, token: &str) -> Value {
        self.call("introspect", &[("token", token)]).await.ok()
    }
}
