//! Token introspection (RFC 7662). A token is active only to the confidential client that it was issued to,
//! and to its resource's introspectors.

use serde_json::{Value, json};

use super::claims::Release;
use super::grant::refresh_tokens;
use super::subject::Subject;
use super::{ClientRequest, Code, OAuthError, access_token};
use crate::app::App;
use crate::clients::Client;
use crate::clients::resources::Resource;
use crate::kernel::{Fault, Secret};
use crate::sessions::grants;

pub async fn introspect(app: &App, request: &ClientRequest) -> Result<Value, OAuthError> {
    let caller = request.authenticate(app).await?;
    let token = request.params.require("token")?;
    // The two kinds look different, so `token_type_hint` has nothing to add.
    let facts = match (caller.is_public(), token.contains('.')) {
        (true, _) => None,
        (false, true) => about_access_token(app, &caller, token).await?,
        (false, false) => about_refresh_token(app, &caller, &token.into()).await?,
    };
    Ok(facts.unwrap_or_else(|| json!({"active": false})))
}

async fn about_access_token(app: &App, caller: &Client, token: &str) -> Result<Option<Value>, Fault> {
    let bearer = OAuthError::ignore_rejection(access_token::verify(app, token).await)?;
    let introspects = |resource: &Resource| resource.settings.introspectors.contains(&caller.id);
    let Some(mut bearer) = bearer
        .filter(|bearer| bearer.client.id == caller.id || bearer.target.first().is_some_and(introspects))
    else {
        return Ok(None);
    };
    bearer.claims.scope = bearer.scope();
    if let Some((_, subject)) = &bearer.user {
        let user = &mut bearer.claims.user;
        *user = Release { subject, client: &bearer.client, scope: &bearer.claims.scope }.for_access_token();
        user.extend(user.get("preferred_username").cloned().map(|name| ("username".to_owned(), name)));
    }
    let mut facts = serde_json::to_value(&bearer.claims)?;
    facts["active"] = json!(true);
    facts["token_type"] = json!(bearer.claims.token_type());
    Ok(Some(facts))
}

async fn about_refresh_token(app: &App, caller: &Client, token: &Secret) -> Result<Option<Value>, Fault> {
    let Some(stored) = refresh_tokens::find(&app.db, token).await?.filter(|stored| !stored.spent) else {
        return Ok(None);
    };
    let Some(grant) =
        grants::find(&app.db, stored.grant_id).await?.filter(|grant| grant.client_id == caller.id)
    else {
        return Ok(None);
    };
    let subject =
        OAuthError::ignore_rejection(Subject::of_grant(&app.db, &grant, caller, Code::InvalidToken).await)?;
    Ok(subject.map(|subject| {
        json!({
            "active": true,
            "iss": app.urls.issuer(),
            "sub": subject.user.sub,
            "client_id": grant.client_id,
            "scope": grant.terms.scope,
            "sid": grant.session_id,
            "iat": stored.created_at.seconds(),
            "exp": stored.expires_at.seconds(),
        })
    }))
}
