//! Managing resources. One that the settings declare can only be read.

use serde_json::{Map, Value};

use super::patched;
use crate::app::App;
use crate::clients::resources::{self, Resource};
use crate::clients::{ClientError, Source};
use crate::config::ResourceSettings;
use crate::i18n::FieldErrors;
use crate::kernel::Fault;
use crate::rbac::{Permit, can};
use crate::store::{Conn, Lock, Tx};
use crate::urls::path;

pub async fn list(app: &App, _: &Permit<can::ReadResources>) -> Result<Vec<Resource>, Fault> {
    resources::all(&app.db).await
}

pub async fn get(app: &App, _: &Permit<can::ReadResources>, id: &str) -> Result<Resource, ClientError> {
    find(&app.db, id).await?.ok_or_else(|| ClientError::NotFound(id.to_owned()))
}

pub async fn create(
    app: &App,
    permit: &Permit<can::WriteResources>,
    id: &str,
    settings: Map<String, Value>,
) -> Result<Resource, ClientError> {
    let tx = app.db.begin_with(Lock::Clients).await?;
    if find(&tx, id).await?.is_some() {
        return Err(ClientError::Exists(id.to_owned()));
    }
    save(app, tx, permit, id, patched(&ResourceSettings::default(), settings)?).await
}

pub async fn update(
    app: &App,
    permit: &Permit<can::WriteResources>,
    id: &str,
    changes: Map<String, Value>,
) -> Result<Resource, ClientError> {
    let (tx, before) = begin_change(app, id).await?;
    save(app, tx, permit, id, patched(&before.settings, changes)?).await
}

/// Its tokens become inactive, and grants for it can no longer be refreshed.
pub async fn remove(app: &App, permit: &Permit<can::WriteResources>, id: &str) -> Result<(), ClientError> {
    let (tx, resource) = begin_change(app, id).await?;
    resources::delete(&tx, &resource, &permit.origin).await?;
    Ok(tx.commit().await?)
}

async fn find(conn: &impl Conn, id: &str) -> Result<Option<Resource>, Fault> {
    Ok(resources::all(conn).await?.into_iter().find(|resource| resource.id == id))
}

async fn begin_change(app: &App, id: &str) -> Result<(Tx, Resource), ClientError> {
    let tx = app.db.begin_with(Lock::Clients).await?;
    match find(&tx, id).await? {
        Some(resource) if resource.source == Source::File => Err(ClientError::Declared(resource.id)),
        Some(resource) => Ok((tx, resource)),
        None => Err(ClientError::NotFound(id.to_owned())),
    }
}

async fn save(
    app: &App,
    tx: Tx,
    permit: &Permit<can::WriteResources>,
    id: &str,
    settings: ResourceSettings,
) -> Result<Resource, ClientError> {
    FieldErrors::from(settings.problems(id, &app.urls.to(path::API))).into_result()?;
    let resource = Resource { id: id.to_owned(), source: Source::Database, settings };
    resources::put(&tx, &resource, &permit.origin).await?;
    tx.commit().await?;
    Ok(resource)
}
