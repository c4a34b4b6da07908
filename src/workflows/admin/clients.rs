//! Managing clients.

use crate::app::App;
use crate::clients::{Client, ClientError, registry};
use crate::config::ClientSettings;
use crate::i18n::FieldErrors;
use crate::kernel::{ClientId, Fault, Secret};
use crate::rbac::{Permit, can};
use crate::store::{Conn, Lock};

/// Returns the new client and its secret, which is never shown again.
pub async fn create(
    app: &App,
    permit: &Permit<can::WriteClients>,
    id: ClientId,
    settings: ClientSettings,
    public: bool,
) -> Result<(Client, Option<Secret>), ClientError> {
    FieldErrors::from(settings.problems(&id, !public)).into_result()?;
    let secret = (!public).then(Secret::generate);
    let tx = app.db.begin_with(Lock::Clients).await?;
    if app.settings.clients.contains_key(&id) || registry::find(&tx, &id).await?.is_some() {
        return Err(ClientError::Exists(id));
    }
    let client = Client::new(id, settings, secret.as_ref(), tx.now());
    registry::insert(&tx, &client, &permit.origin).await?;
    tx.commit().await?;
    Ok((client, secret))
}

/// Includes declared clients that no server has applied yet.
pub async fn list(app: &App, _permit: &Permit<can::ReadClients>) -> Result<Vec<Client>, Fault> {
    let mut clients = registry::all(&app.db).await?;
    for (id, declared) in &app.settings.clients {
        if clients.iter().all(|client| client.id != *id) {
            clients.push(Client::declared(id, declared, app.now()));
        }
    }
    clients.sort_by(|a, b| a.id.cmp(&b.id));
    Ok(clients)
}
