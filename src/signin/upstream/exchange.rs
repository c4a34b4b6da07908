//! Trades a code for the provider's tokens.

use oauth2::basic::BasicClient;
use oauth2::{
    AuthType, AuthUrl, AuthorizationCode, ClientId, ClientSecret, EndpointNotSet, EndpointSet, RedirectUrl,
    RequestTokenError, TokenUrl,
};
use serde_json::Value;

use super::metadata::Metadata;
use super::{Attempt, UpstreamError, failed, quirks};
use crate::app::App;
use crate::config::{AuthMethod, Preset};
use crate::kernel::Secret;
use crate::outbound::{Request, Response};
use crate::providers::Provider;

pub struct Tokens {
    pub access_token: Secret,
    pub id_token: Option<Secret>,
}

type Client = BasicClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointSet>;

pub(super) fn client(app: &App, provider: &Provider, metadata: &Metadata) -> Result<Client, UpstreamError> {
    let unusable = |error: url::ParseError| failed(format!("an endpoint is not a URL: {error}"));
    Ok(BasicClient::new(ClientId::new(provider.settings.client_id.clone()))
        .set_auth_uri(AuthUrl::new(metadata.authorization.clone()).map_err(unusable)?)
        .set_token_uri(TokenUrl::new(metadata.token.clone()).map_err(unusable)?)
        .set_redirect_uri(RedirectUrl::new(app.urls.upstream_callback(&provider.id)).map_err(unusable)?)
        .set_auth_type(auth_type(provider, metadata)))
}

/// Basic is the default of OIDC Discovery §3, unless the provider lists only the other.
fn auth_type(provider: &Provider, metadata: &Metadata) -> AuthType {
    let listed = metadata
        .issuer
        .as_ref()
        .and_then(|issuer| issuer.discovery["token_endpoint_auth_methods_supported"].as_array());
    let lacks_basic =
        listed.is_some_and(|methods| methods.iter().all(|method| method != "client_secret_basic"));
    match provider.settings.token_endpoint_auth_method {
        Some(AuthMethod::ClientSecretBasic) => AuthType::BasicAuth,
        None if !lacks_basic => AuthType::BasicAuth,
        Some(_) | None => AuthType::RequestBody,
    }
}

pub async fn redeem(
    app: &App,
    provider: &Provider,
    metadata: &Metadata,
    code: &str,
    attempt: &Attempt,
) -> Result<Tokens, UpstreamError> {
    let mut client = client(app, provider, metadata)?;
    let secret = if provider.is(Preset::Apple) {
        Some(quirks::apple_secret(app, provider)?)
    } else {
        provider.settings.client_secret.clone()
    };
    if let Some(secret) = secret {
        client = client.set_client_secret(ClientSecret::new(secret.expose().to_owned()));
    }
    // The crate writes the request. Its reading of the answer is stricter than providers are, so we send it ourselves.
    let hand_over = |request| Err::<Response, _>(Written(Box::new(request)));
    let exchange =
        client.exchange_code(AuthorizationCode::new(code.to_owned())).set_pkce_verifier(attempt.verifier());
    match exchange.request(&hand_over) {
        Err(RequestTokenError::Request(Written(request))) => read(&app.outbound.send(*request).await?),
        Ok(_) | Err(_) => Err(failed("the token request could not be written")),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("a request that is yet to be sent")]
struct Written(Box<Request>);

/// Takes JSON or a form, whatever the content type says, and looks for an error whatever the status says.
fn read(response: &Response) -> Result<Tokens, UpstreamError> {
    let as_form = || {
        url::form_urlencoded::parse(response.body()).map(|(name, value)| (name, Value::from(value))).collect()
    };
    let body: Value = serde_json::from_slice(response.body()).unwrap_or_else(|_| as_form());
    let secret = |name| body[name].as_str().map(Secret::from);
    match (body.get("error").filter(|error| !error.is_null()), secret("access_token")) {
        (Some(error), _) => Err(failed(format!(
            "the token endpoint answered {error}: {}",
            body["error_description"].as_str().unwrap_or_default()
        ))),
        (None, Some(access_token)) if response.status().is_success() => {
            Ok(Tokens { access_token, id_token: secret("id_token") })
        }
        (None, _) => {
            Err(failed(format!("the token endpoint answered {} with no access_token", response.status())))
        }
    }
}
