//! JWTs that clients sign: what assertions and DPoP proofs have in common.

use doorward_entity::revoked_token::{Column, Entity, Model};
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk};
use jsonwebtoken::{Algorithm, DecodingKey, Header, Validation};
use sea_orm::sea_query::OnConflict;
use sea_orm::{EntityTrait, IntoActiveModel};
use serde::de::DeserializeOwned;

use crate::app::App;
use crate::kernel::{Digest, Fault, Timestamp};

pub const ALGORITHMS: [Algorithm; 3] = [Algorithm::ES256, Algorithm::PS256, Algorithm::RS256];
/// How far a client's clock may be from ours, in seconds.
pub const SKEW: i64 = 60;

/// FAPI 2.0 §5.4.1 has no RS256.
pub fn algorithms(fapi: bool) -> &'static [Algorithm] {
    &ALGORITHMS[..if fapi { 2 } else { 3 }]
}

/// The claims, if `key` signed them. Times and names are the caller's to check.
pub fn verify<T: DeserializeOwned>(token: &str, header: &Header, key: &Jwk, fapi: bool) -> Option<T> {
    let asymmetric =
        matches!(key.algorithm, AlgorithmParameters::EllipticCurve(_) | AlgorithmParameters::RSA(_));
    let mut validation =
        Validation::new(Some(header.alg).filter(|alg| asymmetric && algorithms(fapi).contains(alg))?);
    (validation.validate_exp, validation.validate_aud) = (false, false);
    validation.required_spec_claims.clear();
    jsonwebtoken::decode(token, &DecodingKey::from_jwk(key).ok()?, &validation).ok().map(|token| token.claims)
}

/// Says whether this is the first use of `name`. It is noted in the database, so that neither another replica nor the loss of Redis allows a second.
pub async fn is_first_use(app: &App, name: &str, until: i64) -> Result<bool, Fault> {
    let row =
        Model { jti: Digest::of(name).into(), expires_at: Timestamp::from_seconds(until + SKEW).millis() };
    let (tx, keep) = (app.db.begin().await?, OnConflict::column(Column::Jti).do_nothing().to_owned());
    let inserted =
        Entity::insert(row.into_active_model()).on_conflict(keep).exec_without_returning(&tx).await?;
    tx.commit().await.map(|()| inserted == 1)
}
