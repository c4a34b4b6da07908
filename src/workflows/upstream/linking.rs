//! Adding a provider to an account that its holder has proven, and removing one.

use serde::{Deserialize, Serialize};

use super::arrival::map_groups;
use crate::accounts::credentials::Kind;
use crate::accounts::identities::{self, Identity};
use crate::accounts::{AccountError, User, credentials, users};
use crate::app::App;
use crate::audit::Origin;
use crate::kernel::{Digest, Fault, Period, UserId};
use crate::mail::Letter;
use crate::providers::{Provider, registry};
use crate::rbac::assignments;
use crate::signin::upstream::{Person, UpstreamError};
use crate::store::{Lock, Tx};
use crate::workflows::flow::FlowId;
use crate::workflows::gate::Door;
use crate::workflows::signed_in::SignedIn;
use crate::workflows::{Error, account};

const PROOF_WITHIN: Period = Period::minutes(15);

/// An identity that waits for its holder to sign in to the account that has its address.
#[derive(Serialize, Deserialize)]
pub struct Pending {
    pub person: Person,
    pub(super) user: UserId,
    /// A flow's id is no secret, so without this a stranger could send their own pending link to the account's owner.
    pub(super) browser: Option<Digest>,
}

fn key(flow: &FlowId) -> String {
    format!("pending-link:{}", Digest::of(flow.as_str()).as_str())
}

pub(super) async fn await_proof(app: &App, flow: &FlowId, pending: &Pending) -> Result<(), Fault> {
    app.kv.put(&key(flow), pending, *PROOF_WITHIN).await
}

pub async fn pending(app: &App, door: &Door<'_>) -> Result<Option<Pending>, Fault> {
    let Some(flow) = door.flow else { return Ok(None) };
    Ok(app.kv.get::<Pending>(&key(flow)).await?.filter(|pending| pending.browser == door.browser))
}

/// Called after every sign-in within a flow.
pub async fn complete(app: &App, who: &SignedIn, door: &Door<'_>) -> Result<(), Error> {
    let Some((pending, flow)) = pending(app, door).await?.zip(door.flow) else { return Ok(()) };
    app.kv.take::<Pending>(&key(flow)).await?;
    match registry::find(&app.db, &app.master, &pending.person.identity.provider_id).await? {
        Some(provider) if pending.user == who.user.id => {
            link(app, &provider, who.user.id, &pending.person, door).await
        }
        Some(_) | None => Ok(()),
    }
}

pub(super) async fn link(
    app: &App,
    provider: &Provider,
    user: UserId,
    person: &Person,
    door: &Door<'_>,
) -> Result<(), Error> {
    let (tx, origin) = (app.db.begin_with(Lock::Roles).await?, door.origin.as_user(user));
    let user = users::lock(&tx, user).await?.ok_or(AccountError::NotFound)?;
    match identities::owner(&tx, &person.identity).await? {
        Some(owner) if owner == user.id => return Ok(()),
        Some(_) => return Err(UpstreamError::LinkedElsewhere.into()),
        None => identities::link(&tx, user.id, &person.identity, "signed in", &origin).await?,
    }
    map_groups(&tx, provider, user.id, person, &origin).await?;
    account::notify(app, &tx, &user, door.locale, Letter::WayInAdded(provider.name().to_owned())).await?;
    Ok(tx.commit().await?)
}

pub async fn unlink(app: &App, who: &SignedIn, provider_id: &str, door: &Door<'_>) -> Result<(), Error> {
    who.ensure_recent(app)?;
    let tx = app.db.begin_with(Lock::Roles).await?;
    let user = users::lock(&tx, who.user.id).await?.ok_or(AccountError::NotFound)?;
    let doomed: Vec<_> = identities::of_user(&tx, user.id)
        .await?
        .into_iter()
        .filter(|it| it.provider_id == provider_id)
        .collect();
    for identity in &doomed {
        remove(&tx, user.id, identity, door.origin).await?;
    }
    if !has_way_in(app, &tx, &user).await? {
        return Err(UpstreamError::LastWayIn.into());
    }
    if !doomed.is_empty() {
        account::notify(app, &tx, &user, door.locale, Letter::WayInRemoved(provider_id.to_owned())).await?;
    }
    Ok(tx.commit().await?)
}

/// The roles that it gave go with it.
pub(in crate::workflows) async fn remove(
    tx: &Tx,
    user: UserId,
    identity: &Identity,
    origin: &Origin,
) -> Result<(), Error> {
    identities::unlink(tx, user, identity, origin).await?;
    assignments::set_mapped(tx, user, &identity.provider_id, &[], origin).await?;
    Ok(())
}

pub(in crate::workflows) async fn has_way_in(app: &App, tx: &Tx, user: &User) -> Result<bool, Fault> {
    if credentials::of_user(tx, user.id).await?.iter().any(|it| it.kind == Kind::Passkey) {
        return Ok(true);
    }
    let by_password = app.settings.auth.password.enabled && user.password.is_some();
    if by_password || (app.settings.mail_arrives() && user.verified_email().is_some()) {
        return Ok(true);
    }
    let (linked, providers) =
        (identities::of_user(tx, user.id).await?, registry::enabled(tx, &app.master).await?);
    Ok(linked.iter().any(|identity| providers.iter().any(|provider| provider.covers(&identity.issuer))))
}
