//! The audit log and the e-mail log. No route changes or deletes an audit row.

use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::api::caller::Admin;
use crate::http::api::extract::{Json, Path, Query};
use crate::http::api::views::{Done, list_of};
use crate::http::api::{Answer, Routes};
use crate::http::failure::Failure;
use crate::kernel::Paging;
use crate::rbac::can;
use crate::workflows::admin::logs;
use crate::{audit, mail};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(audit_log)).routes(routes!(email_log)).routes(routes!(retry))
}

list_of!(AuditLogs { audit_logs: audit::Entry });
list_of!(EmailLogs { email_logs: mail::log::Entry });

/// Read the audit log, newest first
#[utoipa::path(get, path = "/rbac/audit-logs", tag = "Logs", security(("bearer" = ["doorward.audit.read"])),
    params(audit::Filter, Paging), responses((status = 200, body = AuditLogs)))]
async fn audit_log(
    Admin(call, permit): Admin<can::ReadAudit>,
    Query(filter): Query<audit::Filter>,
    Query(paging): Query<Paging>,
) -> Answer<Json<AuditLogs>> {
    Ok(Json(logs::audit(&call.app, &permit, &filter, paging).await?.into()))
}

/// Read the e-mail log, newest first
#[utoipa::path(get, path = "/admin/email-logs", tag = "Logs", security(("bearer" = ["doorward.mail.read"])),
    params(mail::log::Filter, Paging), responses((status = 200, body = EmailLogs)))]
async fn email_log(
    Admin(call, permit): Admin<can::ReadMail>,
    Query(filter): Query<mail::log::Filter>,
    Query(paging): Query<Paging>,
) -> Answer<Json<EmailLogs>> {
    Ok(Json(logs::mail(&call.app, &permit, &filter, paging).await?.into()))
}

/// Try a failed mail again now
///
/// 404 if it has since been sent, or is older than 14 days.
#[utoipa::path(post, path = "/admin/email-logs/{id}/retry", tag = "Logs", security(("bearer" = ["doorward.mail.retry"])),
    responses((status = 200, body = Done)))]
async fn retry(Admin(call, permit): Admin<can::RetryMail>, Path(id): Path<Uuid>) -> Answer<Json<Done>> {
    logs::retry_mail(&call.app, &permit, id)
        .await?
        .then(|| Done::saying(&call, "done-mail-queued"))
        .ok_or_else(Failure::not_found)
}
