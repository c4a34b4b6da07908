//! `/admin/resources`.

use axum::http::StatusCode;
use serde_json::{Map, Value};
use utoipa_axum::routes;

use crate::clients::resources::Resource;
use crate::config::ResourceSettings;
use crate::http::api::caller::Admin;
use crate::http::api::extract::{Json, NewId, Path, Query, With};
use crate::http::api::views::{Done, list_of, without};
use crate::http::api::{Answer, Routes};
use crate::kernel::Paging;
use crate::rbac::can;
use crate::workflows::admin::resources;

const READ_ONLY: &[&str] = &["id", "source"];

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list, create)).routes(routes!(read, update, delete))
}

list_of!(Resources { resources: Resource });

/// List resources
#[utoipa::path(get, path = "/admin/resources", tag = "Resources", security(("bearer" = ["doorward.resources.read"])),
    params(Paging), responses((status = 200, body = Resources)))]
async fn list(
    Admin(call, permit): Admin<can::ReadResources>,
    Query(paging): Query<Paging>,
) -> Answer<Json<Resources>> {
    Ok(Json(paging.cut(resources::list(&call.app, &permit).await?).into()))
}

/// Create a resource
#[utoipa::path(post, path = "/admin/resources", tag = "Resources", security(("bearer" = ["doorward.resources.write"])),
    request_body = With<NewId, ResourceSettings>, responses((status = 201, body = Resource)))]
async fn create(
    Admin(call, permit): Admin<can::WriteResources>,
    body: With<NewId, Map<String, Value>>,
) -> Answer<(StatusCode, Json<Resource>)> {
    Ok((
        StatusCode::CREATED,
        Json(resources::create(&call.app, &permit, &body.own.id, without(body.rest, READ_ONLY)).await?),
    ))
}

/// Read a resource
#[utoipa::path(get, path = "/admin/resources/{id}", tag = "Resources", security(("bearer" = ["doorward.resources.read"])),
    responses((status = 200, body = Resource)))]
async fn read(
    Admin(call, permit): Admin<can::ReadResources>,
    Path(id): Path<String>,
) -> Answer<Json<Resource>> {
    Ok(Json(resources::get(&call.app, &permit, &id).await?))
}

/// Change a resource
#[utoipa::path(put, path = "/admin/resources/{id}", tag = "Resources", security(("bearer" = ["doorward.resources.write"])),
    request_body = ResourceSettings, responses((status = 200, body = Resource)))]
async fn update(
    Admin(call, permit): Admin<can::WriteResources>,
    Path(id): Path<String>,
    Json(body): Json<Map<String, Value>>,
) -> Answer<Json<Resource>> {
    Ok(Json(resources::update(&call.app, &permit, &id, without(body, READ_ONLY)).await?))
}

/// Delete a resource
#[utoipa::path(delete, path = "/admin/resources/{id}", tag = "Resources", security(("bearer" = ["doorward.resources.write"])),
    responses((status = 200, body = Done)))]
async fn delete(
    Admin(call, permit): Admin<can::WriteResources>,
    Path(id): Path<String>,
) -> Answer<Json<Done>> {
    resources::remove(&call.app, &permit, &id).await?;
    Ok(Done::saying(&call, "done-deleted"))
}
