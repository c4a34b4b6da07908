//! Access tokens: JWTs as in RFC 9068, which our own endpoints also check against the database.

use std::time::Duration;

use doorward_entity::revoked_token::{Column, Entity, Model};
use sea_orm::sea_query::OnConflict;
use sea_orm::{EntityTrait, IntoActiveModel};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::issue::{BACKDATING, Issuer};
use super::subject::Subject;
use super::{Code, OAuthError};
use crate::app::App;
use crate::clients::{Client, registry};
use crate::kernel::{ClientId, Fault, GrantId, ScopeSet, SessionId, Timestamp, base64url};
use crate::keys::TokenKind;
use crate::sessions::{Grant, grants};
use crate::store::{self, Conn, Db, Tx};

/// How far another replica's clock may be from ours.
const CLOCK_SKEW: Duration = Duration::from_secs(60);

#[derive(Serialize, Deserialize)]
pub struct AccessClaims {
    pub iss: String,
    pub sub: String,
    pub aud: String,
    pub exp: i64,
    pub iat: i64,
    pub jti: String,
    pub client_id: ClientId,
    pub scope: ScopeSet,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sid: Option<SessionId>,
    /// Present exactly when the token is a user's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grant_id: Option<GrantId>,
    /// Not read back: our endpoints look the user up afresh.
    #[serde(flatten, skip_deserializing)]
    pub user: Map<String, Value>,
}

/// A token that is good at this moment.
pub struct Bearer {
    pub claims: AccessClaims,
    pub client: Client,
    /// Absent for a client's own token.
    pub user: Option<(Grant, Subject)>,
}

impl AccessClaims {
    /// The claims of a client's own token.
    pub(super) fn new(issuer: &Issuer<'_>, scope: ScopeSet) -> Self {
        let client_id = issuer.client.id.clone();
        Self {
            iss: issuer.app.urls.issuer().to_owned(),
            sub: client_id.to_string(),
            aud: client_id.to_string(),
            exp: (issuer.now + issuer.lifetimes.access).seconds(),
            iat: (issuer.now - BACKDATING).seconds(),
            jti: base64url(rand::random::<[u8; 16]>()),
            client_id,
            scope,
            sid: None,
            grant_id: None,
            user: Map::new(),
        }
    }

    pub(super) fn sign(&self, issuer: &Issuer<'_>) -> Result<String, Fault> {
        let algorithm = issuer.client.settings.access_token_signed_response_alg;
        issuer.keys.sign(TokenKind::Access, algorithm.unwrap_or(issuer.app.settings.auth.jwt.algorithm), self)
    }

    /// Checks all that the token itself can show.
    pub(super) async fn read(app: &App, token: &str) -> Result<Self, OAuthError> {
        let claims = app.keys.current().await?.verify::<Self>(TokenKind::Access, token);
        let claims = claims.filter(|claims| {
            claims.iss == app.urls.issuer() && claims.iat <= (app.now() + CLOCK_SKEW).seconds()
        });
        let claims = claims
            .ok_or_else(|| Code::InvalidToken.because("this is not an access token from this issuer"))?;
        if claims.exp <= app.now().seconds() {
            return Err(Code::InvalidToken.because("the access token has expired").into());
        }
        Ok(claims)
    }

    pub(super) async fn revoke(&self, tx: &Tx) -> Result<(), Fault> {
        let row = Model { jti: self.jti.clone(), expires_at: Timestamp::from_seconds(self.exp).millis() };
        let keep = OnConflict::column(Column::Jti).do_nothing().to_owned();
        Entity::insert(row.into_active_model()).on_conflict(keep).exec_without_returning(tx).await?;
        Ok(())
    }
}

pub async fn verify(app: &App, token: &str) -> Result<Bearer, OAuthError> {
    let claims = AccessClaims::read(app, token).await?;
    let revoked = || Code::InvalidToken.because("the access token has been revoked");
    if Entity::find_by_id(&claims.jti).one(&app.db).await?.is_some() {
        return Err(revoked().into());
    }
    // A client that was removed and made again under the same id does not inherit the old one's tokens.
    let client = registry::find(&app.db, &claims.client_id).await?;
    let client = client
        .filter(|client| (client.created_at - BACKDATING).seconds() <= claims.iat)
        .ok_or_else(revoked)?;
    let Some(grant_id) = claims.grant_id else { return Ok(Bearer { claims, client, user: None }) };
    let grant = grants::find(&app.db, grant_id).await?.ok_or_else(revoked)?;
    let subject = Subject::load(&app.db, grant.user_id, &client, Code::InvalidToken).await?;
    Ok(Bearer { claims, client, user: Some((grant, subject)) })
}

impl Bearer {
    /// The token's scope, less whatever its client has lost since.
    pub(super) fn scope(&self) -> ScopeSet {
        self.claims.scope.filter(|scope| self.client.settings.scope.contains(scope))
    }
}

pub(super) async fn sweep(db: &Db) -> Result<u64, Fault> {
    store::sweep::<Entity>(db, Column::Jti, Column::ExpiresAt, db.now() - CLOCK_SKEW).await
}
