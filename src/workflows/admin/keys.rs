//! Managing signing keys.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use crate::app::App;
use crate::audit::{Action, Event};
use crate::kernel::{Algorithm, Fault, Secret, Timestamp};
use crate::keys::lifecycle::{self, State};
use crate::keys::{self, Urgency};
use crate::rbac::{Permit, can};
use crate::store::Lock;
use crate::workflows::{Error, upkeep};

/// A key without its material.
#[derive(Serialize, utoipa::ToSchema)]
#[schema(as = Key)]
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

pub async fn list(app: &App, _: &Permit<can::ReadKeys>) -> Result<Vec<KeyInfo>, Fault> {
    describe(app).await
}

async fn describe(app: &App) -> Result<Vec<KeyInfo>, Fault> {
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
pub async fn rotate(app: &App, permit: &Permit<can::RotateKeys>, now: bool) -> Result<Vec<KeyInfo>, Error> {
    upkeep::keeper(app, &permit.origin).await?.rotate(if now { Urgency::Now } else { Urgency::Soon }).await?;
    settled(app).await
}

pub async fn revoke(app: &App, permit: &Permit<can::RotateKeys>, kid: &str) -> Result<Vec<KeyInfo>, Error> {
    upkeep::keeper(app, &permit.origin).await?.revoke(kid).await?;
    settled(app).await
}

/// Whoever holds a signing key can be anyone, so this takes every permission.
pub async fn import(
    app: &App,
    permit: &Permit<can::ImportKeys>,
    pem: &Secret,
    kid: Option<String>,
    now: bool,
) -> Result<Vec<KeyInfo>, Error> {
    permit.require_all()?;
    upkeep::keeper(app, &permit.origin)
        .await?
        .import(pem, kid, if now { Urgency::Now } else { Urgency::Scheduled })
        .await?;
    settled(app).await
}

/// Returns the file that holds the new master key.
pub async fn rekey(
    app: &App,
    permit: &Permit<can::ImportKeys>,
    new_key_file: Option<&Path>,
) -> Result<PathBuf, Error> {
    permit.require_all()?;
    let tx = app.db.begin_with(Lock::Keys).await?;
    keys::announce_change(&tx).await?;
    Event::general(Action::KeyRekey).record(&tx, &permit.origin).await?;
    let file = app.master.rekey(tx, new_key_file).await?;

    // Running servers notice within a second. What they sealed with the old key meanwhile is caught up on.
    tokio::time::sleep(Duration::from_millis(1500)).await;
    let tx = app.db.begin_with(Lock::Keys).await?;
    app.master.reseal(&tx).await?;
    tx.commit().await?;
    Ok(file)
}

async fn settled(app: &App) -> Result<Vec<KeyInfo>, Error> {
    app.keys.settle().await;
    Ok(describe(app).await?)
}
