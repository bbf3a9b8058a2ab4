//! API keys, each of which opens one tenant.

use std::collections::BTreeSet;

use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

/// The tenant of a service without keys. A key for this name opens what was stored then.
pub(crate) const DEFAULT_TENANT: &str = "default";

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

    /// Everyone whom a request with a key, or with no need of one, can act for.
    pub(crate) fn tenants(&self) -> Vec<&str> {
        let named: BTreeSet<_> = self.0.iter().map(|(tenant, _)| tenant.as_str()).collect();
        if named.is_empty() { vec![DEFAULT_TENANT] } else { named.into_iter().collect() }
    }

    pub(super) fn tenant(&self, key: &str) -> Option<&str> {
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
