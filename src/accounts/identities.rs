//! People's accounts at other providers. An identity is an issuer and a subject, and never an address.

use std::collections::HashSet;

use doorward_entity::identity::{Column, Entity, Model};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::audit::{Action, Event, Origin};
use crate::kernel::{Fault, UserId};
use crate::store::{Conn, Tx};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Identity {
    pub issuer: String,
    pub subject: String,
    pub provider_id: String,
    /// What the person is called there.
    pub label: String,
}

pub async fn owner(conn: &impl Conn, identity: &Identity) -> Result<Option<UserId>, Fault> {
    let row = Entity::find_by_id((identity.issuer.clone(), identity.subject.clone())).one(conn).await?;
    Ok(row.map(|row| UserId(row.user_id)))
}

pub async fn of_user(conn: &impl Conn, user: UserId) -> Result<Vec<Identity>, Fault> {
    Ok(of_users(conn, &[user]).await?.into_iter().map(|(_, identity)| identity).collect())
}

pub async fn of_users(conn: &impl Conn, users: &[UserId]) -> Result<Vec<(UserId, Identity)>, Fault> {
    let theirs = Entity::find().filter(Column::UserId.is_in(users.iter().map(|id| id.0)));
    let read = |Model { issuer, subject, provider_id, label, user_id, .. }| {
        (UserId(user_id), Identity { issuer, subject, provider_id, label })
    };
    Ok(theirs.order_by_asc(Column::CreatedAt).all(conn).await?.into_iter().map(read).collect())
}

/// The issuer and subject of each of these that has an owner, and perhaps of others.
pub async fn linked_among(
    conn: &impl Conn,
    identities: &[&Identity],
) -> Result<HashSet<(String, String)>, Fault> {
    let issuers: HashSet<_> = identities.iter().map(|it| &it.issuer).collect();
    let near = Entity::find()
        .filter(Column::Issuer.is_in(issuers))
        .filter(Column::Subject.is_in(identities.iter().map(|it| &it.subject)));
    Ok(near.all(conn).await?.into_iter().map(|row| (row.issuer, row.subject)).collect())
}

pub async fn insert_all(tx: &Tx, identities: &[(UserId, &Identity)]) -> Result<(), Fault> {
    let row = |&(user, identity): &(UserId, &Identity)| {
        let Identity { issuer, subject, provider_id, label } = identity.clone();
        Model { issuer, subject, user_id: user.0, provider_id, label, created_at: tx.now().millis() }
            .into_active_model()
    };
    Entity::insert_many(identities.iter().map(row).collect::<Vec<_>>()).exec_without_returning(tx).await?;
    Ok(())
}

/// `how` says what justified it.
pub async fn link(
    tx: &Tx,
    user: UserId,
    identity: &Identity,
    how: &str,
    origin: &Origin,
) -> Result<(), Fault> {
    insert_all(tx, &[(user, identity)]).await?;
    Event::new(Action::IdentityLink, user)
        .metadata(json!({"identity": identity, "how": how}))
        .record(tx, origin)
        .await
}

pub async fn unlink(tx: &Tx, user: UserId, identity: &Identity, origin: &Origin) -> Result<(), Fault> {
    Entity::delete_by_id((identity.issuer.clone(), identity.subject.clone())).exec(tx).await?;
    Event::new(Action::IdentityUnlink, user).metadata(json!({"identity": identity})).record(tx, origin).await
}

/// For a provider whose id has changed, so that its links can still be seen and removed.
pub async fn reassign(tx: &Tx, identity: &Identity) -> Result<(), Fault> {
    let moved = Entity::update_many().col_expr(Column::ProviderId, Expr::value(&identity.provider_id));
    let same =
        moved.filter(Column::Issuer.eq(&identity.issuer)).filter(Column::Subject.eq(&identity.subject));
    same.filter(Column::ProviderId.ne(&identity.provider_id)).exec(tx).await?;
    Ok(())
}
