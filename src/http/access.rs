//! Who a request is from, by its key or its token, and the role that a route asks of them.

use axum::{
    extract::{FromRequestParts, Request, State},
    http::{HeaderMap, StatusCode, header, request::Parts},
    middleware::Next,
    response::Response,
};

use super::{
    App, Config,
    keys::DEFAULT_TENANT,
    problem::{Problem, Result},
};
use crate::service::{Caller, Role, ServiceError};

/// On a response, for the log.
#[derive(Clone)]
pub(super) struct Tenant(pub(super) String);

/// Declares what gives a route its caller. It refuses before the rest of the request is read; the service checks too.
macro_rules! callers {
    ($($role:ident)+) => {$(
        pub(super) struct $role(pub(super) Caller);

        impl<S: Sync> FromRequestParts<S> for $role {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
                let caller: Caller = parts.extensions.remove().ok_or(ServiceError::Fault)?;
                caller.tenant_as(Role::$role)?;
                Ok(Self(caller))
            }
        }
    )+};
}
callers!(Viewer Grader Admin);

pub(super) async fn authenticate(State(app): State<App>, mut request: Request, next: Next) -> Result<Response> {
    let (config, headers) = (&app.config, request.headers());
    let refuse = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
    let caller = match (plain_tenant(config, headers), bearer(headers), &config.issuer) {
        (Some(tenant), ..) => Caller::with_key(tenant),
        (_, Some(token), Some(issuer)) => Box::pin(issuer.caller(token)).await?,
        (_, Some(_), None) => return Err(refuse("the key in Authorization is not one of this service's")),
        (_, None, Some(_)) => {
            return Err(refuse("this route needs an access token; send it as `Authorization: Bearer TOKEN`"));
        }
        (_, None, None) => return Err(refuse("this route needs a key; send it as `Authorization: Bearer KEY`")),
    };
    let tenant = Tenant(caller.actor.tenant.clone());
    request.extensions_mut().insert(caller);
    let mut response = next.run(request).await;
    response.extensions_mut().insert(tenant);
    Ok(response)
}

/// The tenant of a request that has a key, or needs none.
pub(super) fn plain_tenant<'a>(config: &'a Config, headers: &HeaderMap) -> Option<&'a str> {
    if config.is_open() { Some(DEFAULT_TENANT) } else { config.keys.tenant(bearer(headers)?) }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, credentials) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| credentials.trim())
}
