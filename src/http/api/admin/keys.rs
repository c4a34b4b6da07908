//! `/admin/keys`. Every route answers with the keys as they then stand.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::http::api::caller::Admin;
use crate::http::api::extract::{Json, Path};
use crate::http::api::{Answer, Routes};
use crate::kernel::Secret;
use crate::rbac::can;
use crate::workflows::admin::keys::{self, KeyInfo};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list))
        .routes(routes!(rotate))
        .routes(routes!(revoke))
        .routes(routes!(import))
}

#[derive(Serialize, ToSchema)]
struct Keys {
    keys: Vec<KeyInfo>,
}

/// List signing keys
#[utoipa::path(get, path = "/admin/keys", tag = "Keys", security(("bearer" = ["doorward.keys.read"])), responses((status = 200, body = Keys)))]
async fn list(Admin(call, permit): Admin<can::ReadKeys>) -> Answer<Json<Keys>> {
    Ok(Json(Keys { keys: keys::list(&call.app, &permit).await? }))
}

#[derive(Deserialize, ToSchema)]
struct KeyRotation {
    /// Sign with the next keys at once, instead of once they have been published for five minutes.
    now: Option<bool>,
}

/// Rotate the signing keys
#[utoipa::path(post, path = "/admin/keys/rotate", tag = "Keys", security(("bearer" = ["doorward.keys.rotate"])),
    responses((status = 200, body = Keys)))]
async fn rotate(
    Admin(call, permit): Admin<can::RotateKeys>,
    Json(body): Json<KeyRotation>,
) -> Answer<Json<Keys>> {
    Ok(Json(Keys { keys: keys::rotate(&call.app, &permit, body.now == Some(true)).await? }))
}

/// Revoke a leaked key
///
/// It is unpublished at once, and its tokens stop working. If it was current, the next key takes over.
#[utoipa::path(post, path = "/admin/keys/{kid}/revoke", tag = "Keys", security(("bearer" = ["doorward.keys.rotate"])),
    responses((status = 200, body = Keys)))]
async fn revoke(Admin(call, permit): Admin<can::RotateKeys>, Path(kid): Path<String>) -> Answer<Json<Keys>> {
    Ok(Json(Keys { keys: keys::revoke(&call.app, &permit, &kid).await? }))
}

#[derive(Deserialize, ToSchema)]
struct KeyImport {
    /// An RSA or P-256 private key.
    pem: Secret,
    /// The id that verifiers already know it by.
    kid: Option<String>,
    /// Sign with it at once.
    now: Option<bool>,
}

/// Import a key, as the next one of its algorithm
#[utoipa::path(post, path = "/admin/keys/import", tag = "Keys", security(("bearer" = ["doorward.keys.import"])),
    responses((status = 200, body = Keys)))]
async fn import(
    Admin(call, permit): Admin<can::ImportKeys>,
    Json(body): Json<KeyImport>,
) -> Answer<Json<Keys>> {
    Ok(Json(Keys {
        keys: keys::import(&call.app, &permit, &body.pem, body.kid, body.now == Some(true)).await?,
    }))
}
