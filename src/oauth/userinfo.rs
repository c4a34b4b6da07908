//! The userinfo endpoint (OIDC Core §5.3).

use serde_json::{Map, Value};

use super::claims::Release;
use super::{Code, OAuthError, access_token};
use crate::app::App;

pub async fn claims(app: &App, token: &str) -> Result<Map<String, Value>, OAuthError> {
    let bearer = access_token::verify(app, token).await?;
    let Some((grant, subject)) = &bearer.user else {
        return Err(Code::InvalidToken.because("this token is a client's own, and has no user").into());
    };
    let scope = bearer.scope();
    if !scope.contains("openid") {
        return Err(Code::InsufficientScope.because("userinfo needs a token with the scope openid").into());
    }
    let mut claims = Map::from_iter([("sub".to_owned(), subject.user.sub.as_str().into())]);
    claims.extend(
        Release { subject, client: &bearer.client, scope: &scope }.for_userinfo(&grant.terms.userinfo_claims),
    );
    Ok(claims)
}
