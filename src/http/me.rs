//! The route that tells a client on whose behalf it acts.

use axum::{Extension, Json};
use serde::Serialize;
use utoipa::ToSchema;

use super::{keys::Tenant, params::Query};

/// Who is calling.
#[derive(Serialize, ToSchema)]
pub(super) struct Me {
    /// For a key, its tenant. It is `default` on a service without keys.
    subject: String,
    /// What a person would call the subject.
    name: String,
    tenant: String,
    /// Of `viewer`, `grader` and `admin`. A key has all.
    roles: Vec<String>,
}

/// Who is calling
#[utoipa::path(get, path = "/v1/me", tag = "people", responses((status = 200, description = "The caller", body = Me)))]
pub(super) async fn get_me(Extension(Tenant(tenant)): Extension<Tenant>, _: Query<()>) -> Json<Me> {
    let roles = ["viewer", "grader", "admin"].map(String::from).into();
    Json(Me { subject: tenant.clone(), name: tenant.clone(), tenant, roles })
}
