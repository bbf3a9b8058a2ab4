//! Who asks, and what they may do. Every way into the service takes one, so that no door can skip the check or the trail.

use serde::Serialize;
use utoipa::ToSchema;

use super::error::{Result, ServiceError};
use crate::store::Actor;

/// Each may do all that those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = CallerRole)]
pub(crate) enum Role {
    /// Reads.
    Viewer,
    /// Also uploads, tracks, edits, verifies and sends.
    Grader,
    /// Also erases, and reads the audit trail.
    Admin,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Viewer, Self::Grader, Self::Admin];

    pub(crate) fn name(self) -> &'static str {
        ["viewer", "grader", "admin"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Caller {
    pub(crate) actor: Actor,
    /// What a person would call the subject.
    pub(crate) name: String,
    pub(crate) roles: Vec<Role>,
}

impl Caller {
    /// The holder of a tenant's key, or anybody on a service with no sign-in.
    pub(crate) fn with_key(tenant: &str) -> Self {
        Self { roles: Role::ALL.into(), ..Self::sender(tenant, tenant) }
    }

    /// One who brings images: a DICOM system, or the person who asked for an import.
    pub(crate) fn sender(tenant: &str, subject: &str) -> Self {
        Self {
            actor: Actor { tenant: tenant.into(), subject: subject.into() },
            name: subject.into(),
            roles: vec![Role::Grader],
        }
    }

    /// Their tenant, if they have this role or a higher one.
    pub(crate) fn tenant_as(&self, role: Role) -> Result<&str> {
        if self.roles.iter().any(|&own| own >= role) {
            return Ok(&self.actor.tenant);
        }
        let own = self.roles.iter().max().map_or("none of viewer, grader and admin", |own| own.name());
        Err(ServiceError::Forbidden(format!("this needs the role {}, and you have {own}", role.name())))
    }
}
