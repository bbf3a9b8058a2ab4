//! The settings of `serve` that let people sign in.

use std::sync::Arc;

use clap::Args;

use super::values::given;
use crate::http::{Claims, DEFAULT_TENANT, Issuer, Keys, PageClient, TenantOf};

#[derive(Args)]
#[command(next_help_heading = "People")]
pub(super) struct PeopleSettings {
    /// Take the access tokens of this OpenID Connect issuer
    #[arg(long, env = "VESSELTRACK_OIDC_ISSUER", value_name = "URL")]
    oidc_issuer: Option<String>,
    /// What a token's aud must hold
    #[arg(long, env = "VESSELTRACK_OIDC_AUDIENCE", value_name = "TEXT")]
    oidc_audience: Option<String>,
    /// The public client with which the page signs in
    #[arg(long, env = "VESSELTRACK_OIDC_CLIENT_ID", value_name = "TEXT")]
    oidc_client_id: Option<String>,
    /// The scopes that the page asks for [default: openid profile]
    #[arg(long, env = "VESSELTRACK_OIDC_SCOPE", value_name = "TEXT")]
    oidc_scope: Option<String>,
    /// The claim with viewer, grader or admin, or a path such as realm_access.roles [default: roles]
    #[arg(long, env = "VESSELTRACK_OIDC_ROLES_CLAIM", value_name = "CLAIM")]
    oidc_roles_claim: Option<String>,
    /// The claim that names a person's tenant [default: all share the only tenant of the keys, or else "default"]
    #[arg(long, env = "VESSELTRACK_OIDC_TENANT_CLAIM", value_name = "CLAIM")]
    oidc_tenant_claim: Option<String>,
}

fn set(value: &Option<String>) -> Option<&str> {
    given(value).next()
}

impl PeopleSettings {
    /// `None` if nobody signs in.
    pub(super) fn tenant(&self, keys: &Keys) -> Option<TenantOf> {
        let shared = || TenantOf::Everyone(if let [only] = keys.tenants()[..] { only } else { DEFAULT_TENANT }.into());
        set(&self.oidc_issuer)
            .map(|_| set(&self.oidc_tenant_claim).map_or_else(shared, |claim| TenantOf::Claim(claim.into())))
    }

    pub(super) fn issuer(&self, keys: &Keys) -> Result<Option<Arc<Issuer>>, String> {
        let Some((url, tenant)) = set(&self.oidc_issuer).zip(self.tenant(keys)) else {
            // Going on would leave open what was meant to be shut.
            let others = [
                &self.oidc_audience,
                &self.oidc_client_id,
                &self.oidc_scope,
                &self.oidc_roles_claim,
                &self.oidc_tenant_claim,
            ];
            return if others.into_iter().any(|it| set(it).is_some()) {
                Err("the --oidc settings need --oidc-issuer".into())
            } else {
                Ok(None)
            };
        };
        let audience = set(&self.oidc_audience)
            .ok_or("--oidc-issuer needs --oidc-audience, or a token for any other service would open this one")?;
        let claims = Claims { roles: set(&self.oidc_roles_claim).unwrap_or("roles").into(), tenant };
        let scope = set(&self.oidc_scope).unwrap_or("openid profile").into();
        let page = set(&self.oidc_client_id).map(|id| PageClient { client_id: id.into(), scope });
        Ok(Some(Issuer::new(url, audience, claims, page).map_err(|reason| format!("--oidc-issuer: {reason}"))?.into()))
    }
}
