//! The `openidconnect` crate against the real binary.

use openidconnect::core::{CoreAuthenticationFlow, CoreClient, CoreUserInfoClaims};
use openidconnect::{
    AccessTokenHash, AuthorizationCode, ClientId, ClientSecret, CsrfToken, HttpRequest, HttpResponse,
    IssuerUrl, LogoutRequest, Nonce, OAuth2TokenResponse, PkceCodeChallenge, PostLogoutRedirectUrl,
    ProviderMetadataWithLogout, RedirectUrl, Scope, TokenResponse,
};

use crate::harness::{Browser, Process, SECRET, Site};

async fn http(request: HttpRequest) -> Result<HttpResponse, reqwest::Error> {
    let answer = reqwest::Client::builder().no_proxy().build()?.execute(request.try_into()?).await?;
    let mut response = HttpResponse::default();
    (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
    *response.body_mut() = answer.bytes().await?.into();
    Ok(response)
}

#[tokio::test]
async fn the_openidconnect_crate_logs_in_refreshes_and_logs_out() {
    let site = Site::new("").await;
    site.add_user("ada", &[]).await;
    let server = Process::serve(site.path()).await;
    let metadata =
        ProviderMetadataWithLogout::discover_async(IssuerUrl::new(server.issuer.clone()).unwrap(), &http)
            .await
            .unwrap();
    let end_session = metadata.additional_metadata().end_session_endpoint.clone().unwrap();
    let client = CoreClient::from_provider_metadata(
        metadata,
        ClientId::new("wiki".into()),
        Some(ClientSecret::new(SECRET.into())),
    )
    .set_redirect_uri(RedirectUrl::new("https://wiki.example/cb".into()).unwrap());

    let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
    let request = client.authorize_url(
        CoreAuthenticationFlow::AuthorizationCode,
        CsrfToken::new_random,
        Nonce::new_random,
    );
    let (url, state, nonce) =
        request.add_scope(Scope::new("email".into())).set_pkce_challenge(challenge).url();
    let browser = Browser::new(&server.issuer);
    let back = browser.get(url.as_str()).await.sign_in("ada").await;
    assert_eq!(&back.param("state").unwrap(), state.secret());

    let exchange = client.exchange_code(AuthorizationCode::new(back.code())).unwrap();
    let tokens = exchange.set_pkce_verifier(verifier).request_async(&http).await.unwrap();
    let (id_token, checker) = (tokens.id_token().unwrap(), client.id_token_verifier());
    let claims = id_token.claims(&checker, &nonce).unwrap();
    let hash = AccessTokenHash::from_token(
        tokens.access_token(),
        id_token.signing_alg().unwrap(),
        id_token.signing_key(&checker).unwrap(),
    );
    assert_eq!(claims.access_token_hash(), Some(&hash.unwrap()));

    let fresh = client
        .exchange_refresh_token(tokens.refresh_token().unwrap())
        .unwrap()
        .request_async(&http)
        .await
        .unwrap();
    let userinfo = client.user_info(fresh.access_token().clone(), Some(claims.subject().clone())).unwrap();
    let userinfo: CoreUserInfoClaims = userinfo.request_async(&http).await.unwrap();
    assert_eq!(userinfo.email().unwrap().as_str(), "ada@example.com");

    let bye = PostLogoutRedirectUrl::new("https://wiki.example/bye".into()).unwrap();
    let logout =
        LogoutRequest::from(end_session).set_id_token_hint(id_token).set_post_logout_redirect_uri(bye);
    assert_eq!(browser.get(logout.http_get_url().as_str()).await.url, "https://wiki.example/bye");
    let refused =
        client.exchange_refresh_token(fresh.refresh_token().unwrap()).unwrap().request_async(&http).await;
    assert!(format!("{:?}", refused.unwrap_err()).contains("invalid_grant"));
}
