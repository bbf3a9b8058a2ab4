//! Forms of value that several settings share.

use std::net::SocketAddr;

/// Compose and Helm pass an empty variable for one that is not set.
pub(super) fn given<'a>(entries: impl IntoIterator<Item = &'a String>) -> impl Iterator<Item = &'a str> {
    entries.into_iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty())
}

/// Splits `tenant=VALUE`. A bare value is the only tenant's. Among several it is refused: one clinic's images must not
/// reach another.
pub(super) fn for_tenant<'a>(flag: &str, entry: &'a str, tenants: &[&'a str]) -> Result<(&'a str, &'a str), String> {
    match (entry.split_once('=').filter(|(name, _)| tenants.contains(name)), tenants) {
        (Some(named), _) => Ok(named),
        (None, &[only]) => Ok((only, entry)),
        (None, _) => {
            Err(format!("{flag} must say whose it is, as tenant=VALUE; the tenants are {}", tenants.join(", ")))
        }
    }
}

pub(super) fn parse_address(text: &str) -> Result<SocketAddr, String> {
    text.replacen("localhost:", "127.0.0.1:", 1)
        .parse()
        .map_err(|_| "give an address and a port, such as 127.0.0.1:8080 or [::]:8080".into())
}
