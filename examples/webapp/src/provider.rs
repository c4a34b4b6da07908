//! The OpenID Connect side: the code flow with PKCE, refresh, and RP-initiated logout.

use openidconnect::{
    AccessToken, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, CsrfToken,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, IssuerUrl, LogoutRequest, Nonce, OAuth2TokenResponse,
    PkceCodeChallenge, PkceCodeVerifier, PostLogoutRedirectUrl, ProviderMetadataWithLogout, RedirectUrl,
    RefreshToken, Scope, SubjectIdentifier, TokenResponse,
    core::{CoreAuthenticationFlow, CoreClient, CoreIdToken},
    url::Url,
};

use crate::{error::Error, http::Http};

/// The crate tracks in the type which endpoints are known; these are the ones after discovery.
type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

pub struct Provider {
    pub issuer: IssuerUrl,
    pub client_id: ClientId,
    pub client_secret: ClientSecret,
    pub redirect_uri: RedirectUrl,
    pub post_logout_redirect_uri: PostLogoutRedirectUrl,
    pub http: Http,
}

/// What must be remembered while the browser is away at the provider.
pub struct PendingSignIn {
    pub state: CsrfToken,
    pub nonce: Nonce,
    pub pkce_verifier: PkceCodeVerifier,
}

/// The tokens of a signed-in user. The ID token has been verified.
#[derive(Clone)]
pub struct Tokens {
    pub subject: SubjectIdentifier,
    pub access: AccessToken,
    refresh: Option<RefreshToken>,
    id: CoreIdToken,
}

impl Provider {
    /// Returns where to send the browser, and what to remember until it is back.
    pub async fn begin_sign_in(&self) -> Result<(Url, PendingSignIn), Error> {
        let (challenge, pkce_verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state, nonce) = self
            .client()
            .await?
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scope(Scope::new("profile".to_owned()))
            .set_pkce_challenge(challenge)
            .url();
        Ok((url, PendingSignIn { state, nonce, pkce_verifier }))
    }

    pub async fn finish_sign_in(
        &self,
        pending: PendingSignIn,
        code: AuthorizationCode,
    ) -> Result<Tokens, Error> {
        let client = self.client().await?;
        let request = client.exchange_code(code)?.set_pkce_verifier(pending.pkce_verifier);
        let response = request.request_async(&self.http).await?;
        let id_token = response.id_token().ok_or(Error::Missing("ID token"))?;
        let claims = id_token.claims(&client.id_token_verifier(), &pending.nonce)?;
        Ok(Tokens {
            subject: claims.subject().clone(),
            access: response.access_token().clone(),
            refresh: response.refresh_token().cloned(),
            id: id_token.clone(),
        })
    }

    /// A refresh token works once, so the caller must keep the result in place of `tokens`.
    pub async fn refresh(&self, mut tokens: Tokens) -> Result<Tokens, Error> {
        let client = self.client().await?;
        let refresh_token = tokens.refresh.as_ref().ok_or(Error::Missing("refresh token"))?;
        let response = client.exchange_refresh_token(refresh_token)?.request_async(&self.http).await?;
        if let Some(id_token) = response.id_token() {
            // OpenID Connect Core §12.2: it need not have a nonce, but must be about the same user.
            let claims = id_token.claims(&client.id_token_verifier(), |_: Option<&Nonce>| Ok(()))?;
            if *claims.subject() != tokens.subject {
                return Err(
                    ClaimsVerificationError::InvalidSubject("it names another user".to_owned()).into()
                );
            }
            tokens.id = id_token.clone();
        }
        tokens.access = response.access_token().clone();
        tokens.refresh = response.refresh_token().cloned().or(tokens.refresh);
        Ok(tokens)
    }

    /// Where to send the browser to end its session at the provider too.
    pub async fn sign_out_url(&self, tokens: &Tokens) -> Result<Url, Error> {
        let endpoint = self.discover().await?.additional_metadata().end_session_endpoint.clone();
        Ok(LogoutRequest::from(endpoint.ok_or(Error::Missing("logout endpoint"))?)
            .set_id_token_hint(&tokens.id)
            .set_post_logout_redirect_uri(self.post_logout_redirect_uri.clone())
            .http_get_url())
    }

    /// The crate never refetches keys, so a client kept from start-up would fail after a key
    /// rotation. A busy application would keep one for a few minutes.
    async fn client(&self) -> Result<Client, Error> {
        let (id, secret) = (self.client_id.clone(), self.client_secret.clone());
        let client = CoreClient::from_provider_metadata(self.discover().await?, id, Some(secret));
        Ok(client.set_redirect_uri(self.redirect_uri.clone()))
    }

    async fn discover(&self) -> Result<ProviderMetadataWithLogout, Error> {
        Ok(ProviderMetadataWithLogout::discover_async(self.issuer.clone(), &self.http).await?)
    }
}
