//! The authorization code grant (RFC 6749 §4.1).

use std::time::Duration;

use doorward_entity::authorization_code::{ActiveModel, Entity, Model};
use sea_orm::{EntityTrait, IntoActiveModel, Set};

use super::{prolong, revoke_for_reuse};
use crate::audit::Action;
use crate::kernel::{Digest, Fault, GrantId, Secret};
use crate::oauth::authorize::AuthorizationRequest;
use crate::oauth::issue::{Authorized, Issuer, Tokens};
use crate::oauth::subject::Subject;
use crate::oauth::{ClientRequest, Code, OAuthError, Targets, pkce};
use crate::sessions::{Grant, Session, grants};
use crate::store::{Conn, Tx};

const LIFETIME: Duration = Duration::from_secs(60);

/// Opens a grant within `session`, and makes the code that leads to it.
pub(in crate::oauth) async fn issue(
    tx: &Tx,
    request: &AuthorizationRequest,
    session: &Session,
) -> Result<Secret, Fault> {
    let now = tx.now();
    let mut grant =
        Grant::new(session, request.client_id.clone(), request.scope.clone(), now, now + LIFETIME);
    grant.terms.resources.clone_from(&request.resources);
    grant.terms.id_token_claims.clone_from(&request.claims.id_token);
    grant.terms.userinfo_claims.clone_from(&request.claims.userinfo);
    grant.terms.dpop_key.clone_from(&request.dpop_key);
    grants::insert(tx, &grant).await?;

    let code = Secret::generate();
    let row = Model {
        code_hash: code.digest().into(),
        grant_id: grant.id.0,
        redirect_uri: request.destination.redirect_uri().to_string(),
        code_challenge: request.code_challenge.clone().map(String::from),
        nonce: request.nonce.clone(),
        spent: false,
        expires_at: grant.expires_at.millis(),
    };
    Entity::insert(row.into_active_model()).exec_without_returning(tx).await?;
    Ok(code)
}

pub(in crate::oauth) async fn redeem(
    issuer: &Issuer<'_>,
    request: &ClientRequest,
) -> Result<Tokens, OAuthError> {
    let (db, params) = (&issuer.app.db, &request.params);
    let hash = Digest::of(params.require("code")?);
    let unknown =
        || Code::InvalidGrant.because("the code is unknown, expired or revoked; a code lasts 60 seconds");
    let code = Entity::find_by_id(hash.as_str()).one(db).await?.ok_or_else(unknown)?;

    // Only a request that is otherwise right counts as a use, so that merely seeing a code is no way to revoke a grant.
    if params.require("redirect_uri")? != code.redirect_uri {
        return Err(Code::InvalidGrant
            .because("redirect_uri differs from the one in the authorization request")
            .into());
    }
    pkce::verify(code.code_challenge.map(Digest::stored).as_ref(), params.get("code_verifier")?)?;
    let tx = db.begin().await?;
    let grant = grants::lock(&tx, GrantId(code.grant_id)).await?.ok_or_else(unknown)?;
    if grant.client_id != issuer.client.id {
        return Err(Code::InvalidGrant.because("the code was issued to another client").into());
    }

    issuer.check_key(&grant)?;
    if Entity::find_by_id(hash.as_str()).one(&tx).await?.is_none_or(|code| code.spent) {
        revoke_for_reuse(tx, &grant, Action::CodeReuse, &request.origin).await?;
        return Err(Code::InvalidGrant
            .because("the code was already used, so its tokens have been revoked")
            .into());
    }
    if code.expires_at <= issuer.now.millis() {
        return Err(unknown().into());
    }
    let subject = Subject::of_grant(&tx, &grant, issuer.client, Code::InvalidGrant).await?;
    let target =
        Targets::of(&tx, issuer.client, &grant.terms.resources).await?.pick(&params.all("resource")?)?;
    Entity::update(ActiveModel {
        code_hash: Set(code.code_hash),
        spent: Set(true),
        ..ActiveModel::default()
    })
    .exec(&tx)
    .await?;
    let refresh_token = prolong(&tx, issuer, &grant).await?;
    tx.commit().await?;

    let scope = grant.terms.scope.within(&target.permitted(issuer.client));
    Ok(issuer.for_user(&Authorized { grant, subject, scope, target, nonce: code.nonce, refresh_token })?)
}
