//! API keys, and the tenant on whose behalf a request is made.

use std::collections::BTreeSet;

use axum::{
    extract::{Request, State},
    http::{HeaderMap, StatusCode, header},
    middleware::Next,
    response::Response,
};
use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

use super::{
    App,
    problem::{Problem, Result},
};

/// The tenant of a service without keys. A key for this name opens what was stored then.
const DEFAULT_TENANT: &str = "default";

#[derive(Clone)]
pub(super) struct Tenant(pub(super) String);

/// Tenants with the digests of their keys, whose equal length lets them be compared in constant time.
#[derive(Clone, Default)]
pub(crate) struct Keys(Vec<(String, Digest)>);

impl Keys {
    /// Adds `tenant:key` entries, parted by commas or lines; `#` starts a comment line. Errors never quote a key.
    pub(crate) fn add(&mut self, text: &str) -> std::result::Result<(), String> {
        let lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        let entries = lines.flat_map(|line| line.split(',')).map(str::trim).filter(|entry| !entry.is_empty());
        let before = self.0.len();
        for (number, entry) in (1..).zip(entries) {
            let (tenant, key) = entry.split_once(':').map_or(("", ""), |(tenant, key)| (tenant.trim(), key.trim()));
            if tenant.is_empty() || tenant.contains(char::is_control) || key.is_empty() {
                return Err(format!("entry {number} is not of the form tenant:key"));
            }
            if !key.bytes().all(|letter| letter.is_ascii_graphic()) {
                return Err(format!(
                    "the key in entry {number} must be visible ASCII without spaces, to fit in a header"
                ));
            }
            if self.tenant(key).is_some_and(|owner| owner != tenant) {
                return Err(format!("entry {number} gives another tenant's key"));
            }
            self.0.push((tenant.to_owned(), digest(&SHA256, key.as_bytes())));
        }
        if self.0.len() == before { Err("it holds no tenant:key entry".into()) } else { Ok(()) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Everyone whom a request can act for.
    pub(crate) fn tenants(&self) -> Vec<&str> {
        let named: BTreeSet<_> = self.0.iter().map(|(tenant, _)| tenant.as_str()).collect();
        if named.is_empty() { vec![DEFAULT_TENANT] } else { named.into_iter().collect() }
    }

    fn tenant(&self, key: &str) -> Option<&str> {
        let given = digest(&SHA256, key.as_bytes());
        // Every key is compared, whichever matches.
        self.0.iter().fold(
            None,
            |found, (tenant, known)| {
                if known.as_ref().ct_eq(given.as_ref()).into() { Some(tenant) } else { found }
            },
        )
    }
}

/// Lets a request through with its [`Tenant`], which the response also carries for the log.
pub(super) async fn authenticate(State(app): State<App>, mut request: Request, next: Next) -> Result<Response> {
    let tenant = tenant(&app.config.keys, request.headers())?;
    request.extensions_mut().insert(Tenant(tenant.to_owned()));
    let mut response = next.run(request).await;
    response.extensions_mut().insert(Tenant(tenant.to_owned()));
    Ok(response)
}

pub(super) fn tenant<'a>(keys: &'a Keys, headers: &HeaderMap) -> Result<&'a str> {
    if keys.is_empty() {
        return Ok(DEFAULT_TENANT);
    }
    let refuse = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
    let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    let (_, key) = credentials
        .and_then(|credentials| credentials.split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .ok_or_else(|| refuse("this route needs a key; send it as `Authorization: Bearer KEY`"))?;
    keys.tenant(key.trim()).ok_or_else(|| refuse("the key in Authorization is not one of this service's"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tenant_may_have_several_keys_and_a_key_may_hold_colons() {
        let mut keys = Keys::default();
        keys.add("# clinic, east\r\na:one, a:two\n\n b : x:y ").unwrap();
        assert_eq!(
            ["one", "two", "x:y", "on", ""].map(|key| keys.tenant(key)),
            [Some("a"), Some("a"), Some("b"), None, None]
        );
    }

    #[test]
    fn bad_lists_are_refused_without_quoting_a_key() {
        for list in ["", "secret", "a:", ":secret", "a:secret,b:secret", "a:secret key"] {
            assert!(!Keys::default().add(list).unwrap_err().contains("secret"), "{list}");
        }
    }
}
