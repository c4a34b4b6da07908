//! `/admin/sessions`.

use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::api::caller::Admin;
use crate::http::api::extract::{Json, Path, Query};
use crate::http::api::views::{Done, SessionView, Sessions};
use crate::http::api::{Answer, Routes};
use crate::kernel::{Paging, SessionId, UserId};
use crate::rbac::can;
use crate::workflows::admin::sessions;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list)).routes(routes!(end)).routes(routes!(end_all))
}

#[derive(Deserialize, IntoParams)]
struct Whose {
    user_id: Option<Uuid>,
}

/// List sessions
#[utoipa::path(get, path = "/admin/sessions", tag = "Sessions", security(("bearer" = ["doorward.sessions.read"])),
    params(Whose, Paging), responses((status = 200, body = Sessions)))]
async fn list(
    Admin(call, permit): Admin<can::ReadSessions>,
    Query(whose): Query<Whose>,
    Query(paging): Query<Paging>,
) -> Answer<Json<Sessions>> {
    let page = sessions::list(&call.app, &permit, whose.user_id.map(UserId), paging).await?;
    Ok(Json(page.map(|session| SessionView::new(session, None)).into()))
}

/// End a session
#[utoipa::path(delete, path = "/admin/sessions/{id}", tag = "Sessions", security(("bearer" = ["doorward.sessions.end"])),
    responses((status = 200, body = Done)))]
async fn end(Admin(call, permit): Admin<can::EndSessions>, Path(id): Path<Uuid>) -> Answer<Json<Done>> {
    sessions::end(&call.app, &permit, SessionId(id)).await?;
    Ok(Done::saying(&call, "done-session-ended"))
}

/// End all of a user's sessions and grants
#[utoipa::path(delete, path = "/admin/users/{user}/sessions", tag = "Sessions", security(("bearer" = ["doorward.sessions.end"])),
    responses((status = 200, body = Done)))]
async fn end_all(
    Admin(call, permit): Admin<can::EndSessions>,
    Path(user): Path<String>,
) -> Answer<Json<Done>> {
    sessions::end_all(&call.app, &permit, &user).await?;
    Ok(Done::saying(&call, "done-sessions-ended"))
}
