//! The grant types of the token endpoint.

pub mod authorization_code;
pub mod client_credentials;
pub mod device_code;
pub mod refresh;
pub mod refresh_tokens;
pub mod token_exchange;

use serde_json::json;

use super::issue::Issuer;
use crate::audit::{Action, Event, Origin};
use crate::config::GrantType;
use crate::kernel::{Fault, Secret};
use crate::sessions::{Grant, grants};
use crate::store::Tx;

/// Keeps a grant alive for the tokens about to be issued, and makes a refresh token if the client may have one.
///
/// The client's grant types decide that, not `offline_access`, which many clients never ask for.
pub(super) async fn prolong(tx: &Tx, issuer: &Issuer<'_>, grant: &Grant) -> Result<Option<Secret>, Fault> {
    // The grant is how we know whom to tell of a logout, and whom a proxy may let in. For such clients it outlasts the session.
    let listening = issuer
        .client
        .settings
        .backchannel_logout_uri
        .as_ref()
        .or(issuer.client.settings.forward_auth_url.as_ref())
        .map(|_| *issuer.app.settings.auth.session.ttl);
    let access_until = issuer.now + issuer.lifetimes.access.max(listening.unwrap_or_default());
    if !issuer.client.settings.allows(GrantType::RefreshToken) {
        return grants::extend(tx, grant, access_until).await.map(|()| None);
    }
    // RFC 9449 §5: a confidential client's refresh token is already bound, by its authentication.
    if let Some(key) =
        issuer.dpop_key.as_ref().filter(|_| issuer.client.is_public() && grant.terms.dpop_key.is_none())
    {
        grants::bind(tx, grant, key).await?;
    }
    let last_day = grant.created_at + issuer.app.settings.auth.jwt.refresh_max_age;
    let refresh_until = last_day.min(issuer.now + issuer.lifetimes.refresh);
    grants::extend(tx, grant, access_until.max(refresh_until)).await?;
    refresh_tokens::issue(tx, grant.id, refresh_until).await.map(Some)
}

/// Two parties hold the same credential and we cannot tell which is the thief, so both lose it (RFC 9700 §4.14.2).
///
/// This commits although the request will fail.
async fn revoke_for_reuse(tx: Tx, grant: &Grant, action: Action, origin: &Origin) -> Result<(), Fault> {
    grants::revoke(&tx, grant.id).await?;
    let details = json!({"client_id": grant.client_id, "session_id": grant.session_id});
    Event::new(action, grant.user_id).metadata(details).record(&tx, origin).await?;
    tx.commit().await
}
