//! Managing signing keys.

use serde::Serialize;

use crate::app::App;
use crate::kernel::{Algorithm, Fault, Timestamp};
use crate::keys::lifecycle::{self, State, Urgency};
use crate::rbac::{Permit, can};
use crate::workflows::upkeep;

/// A key without its material.
#[derive(Serialize)]
pub struct KeyInfo {
    pub kid: String,
    pub algorithm: Algorithm,
    pub state: State,
    pub published: bool,
    pub created_at: Timestamp,
    /// When it began to sign, or will.
    pub signs_from: Option<Timestamp>,
    pub retired_at: Option<Timestamp>,
    pub published_until: Option<Timestamp>,
}

pub async fn list(app: &App, _permit: &Permit<can::ReadKeys>) -> Result<Vec<KeyInfo>, Fault> {
    let keys = lifecycle::list(&app.db).await?.into_iter().map(|key| KeyInfo {
        algorithm: key.algorithm,
        state: key.state(),
        published: key.is_published(app.now()),
        created_at: key.created_at,
        signs_from: key.activated_at.or(key.activates_at(&app.settings)),
        retired_at: key.retired_at,
        published_until: key.published_until,
        kid: key.kid,
    });
    Ok(keys.collect())
}

/// Without `now`, waits until verifiers have had time to fetch the next keys.
pub async fn rotate(app: &App, permit: &Permit<can::RotateKeys>, now: bool) -> Result<(), Fault> {
    upkeep::keeper(app, &permit.origin).await?.rotate(if now { Urgency::Now } else { Urgency::Soon }).await?;
    app.keys.settle().await;
    Ok(())
}
