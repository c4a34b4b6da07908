//! The refresh grant (RFC 6749 §6), with rotation, a grace for retries, and reuse detection.

use super::refresh_tokens::{self, RefreshToken};
use super::{prolong, revoke_for_reuse};
use crate::audit::{Action, Origin};
use crate::kernel::{ScopeSet, Secret};
use crate::oauth::issue::{Authorized, Issuer, Tokens};
use crate::oauth::subject::Subject;
use crate::oauth::{ClientRequest, Code, OAuthError, Params, Rejection, Targets};
use crate::sessions::{Grant, grants};
use crate::store::Tx;

/// How many rotations a retry may lag behind.
const LONGEST_CHAIN: usize = 64;

pub(in crate::oauth) async fn redeem(
    issuer: &Issuer<'_>,
    request: &ClientRequest,
) -> Result<Tokens, OAuthError> {
    let token = Secret::from(request.params.require("refresh_token")?);
    Ok(issuer.for_user(&rotate(issuer, &token, &request.params, &request.origin).await?)?)
}

pub(in crate::oauth) async fn rotate(
    issuer: &Issuer<'_>,
    token: &Secret,
    params: &Params,
    origin: &Origin,
) -> Result<Authorized, OAuthError> {
    let app = issuer.app;
    let grant_id = refresh_tokens::find(&app.db, token).await?.ok_or_else(unknown)?.grant_id;
    let tx = app.db.begin().await?;
    let grant = grants::lock(&tx, grant_id).await?.ok_or_else(unknown)?;
    if grant.client_id != issuer.client.id {
        return Err(Code::InvalidGrant.because("the refresh token was issued to another client").into());
    }
    if issuer.client.is_public() {
        issuer.check_key(&grant)?;
    }
    // Read again, now that no one else can be spending it.
    let stored = refresh_tokens::find(&tx, token).await?.ok_or_else(unknown)?;
    if stored.spent && !stored.is_in_grace(issuer.now) {
        revoke_for_reuse(tx, &grant, Action::RefreshReuse, origin).await?;
        let why =
            "the refresh token was already used, so its grant has been revoked; always store the newest one";
        return Err(Code::InvalidGrant.because(why).into());
    }
    let target =
        Targets::of(&tx, issuer.client, &grant.terms.resources).await?.pick(&params.all("resource")?)?;
    let scope = narrow(
        &grant,
        &target.permitted(issuer.client),
        params.parsed("scope", Code::InvalidScope)?.as_ref(),
    )?;
    let subject = Subject::of_grant(&tx, &grant, issuer.client, Code::InvalidGrant).await?;

    let refresh_token = if stored.spent {
        grants::extend(&tx, &grant, issuer.now + issuer.lifetimes.access).await?;
        newest(&tx, issuer, stored).await?
    } else if issuer.client.settings.fapi {
        // FAPI 2.0 §5.3.2.1: no rotation. So it lasts from when it was issued, however much it is used.
        grants::extend(&tx, &grant, issuer.now + issuer.lifetimes.access).await?;
        token.clone()
    } else {
        let successor = prolong(&tx, issuer, &grant).await?.ok_or_else(unknown)?;
        stored.spend(&tx, &app.master, &successor, issuer.now + app.settings.auth.jwt.refresh_grace).await?;
        successor
    };
    tx.commit().await?;
    Ok(Authorized { grant, subject, scope, target, nonce: None, refresh_token: Some(refresh_token) })
}

/// A retry gets the token that the family has moved on to, so that the family never forks.
async fn newest(tx: &Tx, issuer: &Issuer<'_>, mut stored: RefreshToken) -> Result<Secret, OAuthError> {
    for _ in 0..LONGEST_CHAIN {
        let token = stored.successor(&issuer.app.master)?.ok_or_else(unknown)?;
        stored = refresh_tokens::find(tx, &token).await?.ok_or_else(unknown)?;
        if !stored.spent {
            return Ok(token);
        }
    }
    Err(unknown().into())
}

/// Scopes that the client may not have are dropped, as at authorization: many clients repeat their first request here.
fn narrow(grant: &Grant, permitted: &ScopeSet, asked: Option<&ScopeSet>) -> Result<ScopeSet, Rejection> {
    let scope = asked.unwrap_or(&grant.terms.scope).within(permitted);
    if grant.terms.scope.covers(&scope) && (asked.is_none() || !scope.is_empty()) {
        Ok(scope)
    } else {
        Err(Code::InvalidScope
            .because(format!("a refresh cannot add to the granted scope, which is: {}", grant.terms.scope)))
    }
}

fn unknown() -> Rejection {
    Code::InvalidGrant.because("the refresh token is unknown, expired or revoked; sign the user in again")
}
