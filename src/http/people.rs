//! The routes about people: who is calling, and who has done what.

use axum::{Json, extract::State};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    App,
    access::{Admin, Viewer},
    params::{PageQuery, Query, parameters},
    problem::Result,
    timestamp,
};
use crate::service::{Caller, Role};

/// Who is calling.
#[derive(Serialize, ToSchema)]
pub(super) struct Me {
    /// A token's `sub`. For a key it is the tenant, and `default` on a service with no sign-in.
    subject: String,
    /// What a person would call the subject.
    name: String,
    tenant: String,
    /// A key has all.
    roles: Vec<Role>,
}

/// Who is calling
#[utoipa::path(get, path = "/v1/me", tag = "people", responses((status = 200, description = "The caller", body = Me)))]
pub(super) async fn get_me(Viewer(Caller { actor, name, roles }): Viewer, _: Query<()>) -> Json<Me> {
    Json(Me { subject: actor.subject, name, tenant: actor.tenant, roles })
}

/// Something that was done.
#[derive(Serialize, ToSchema)]
struct AuditEntry {
    #[schema(format = DateTime)]
    at: String,
    /// A person's or a key's, a DICOM system as `TITLE@ADDRESS`, or `vesseltrack` for the service itself.
    subject: String,
    /// Such as `view`, `edit`, `export`, `send` or `erase`. Later releases may add more.
    action: String,
    /// Its id, which may have been erased since. It is null for a list, and for asking for an import.
    #[schema(required = true)]
    image: Option<String>,
}

/// A page of the audit trail, newest first.
#[derive(Serialize, ToSchema)]
pub(super) struct AuditList {
    items: Vec<AuditEntry>,
    /// The `after` of the next page, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

parameters! {
    AuditQuery {
        /// Only what was done to the image with this id
        image: String,
    }
}

/// Who did what, and when
#[utoipa::path(get, path = "/v1/audit", tag = "people", params(PageQuery, AuditQuery),
    responses((status = 200, description = "A page of the trail", body = AuditList)),
)]
pub(super) async fn list_audit(
    State(app): State<App>,
    Admin(caller): Admin,
    Query((page, only)): Query<(PageQuery, AuditQuery)>,
) -> Result<Json<AuditList>> {
    let page = app.service.trail(&caller, only.image.as_deref(), &page.into()).await?;
    let entries = page.items.into_iter();
    let entries = entries.map(|it| AuditEntry {
        at: timestamp(it.created_at),
        subject: it.subject,
        action: it.action,
        image: it.image,
    });
    Ok(Json(AuditList { items: entries.collect(), next: page.next.map(|next| next.to_string()) }))
}
