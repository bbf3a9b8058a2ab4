//! Who may store instances, and for which tenant.

use std::net::IpAddr;

use ipnet::IpNet;

use crate::wire::Title;

/// A title, a range of addresses, or both. What is `None` matches anything.
#[derive(Debug, Default, PartialEq)]
struct Pattern {
    title: Option<Title>,
    addresses: Option<IpNet>,
}

/// Patterns with their tenants. The first that a caller matches counts.
#[derive(Debug, Default)]
pub(crate) struct Callers(Vec<(Pattern, String)>);

impl Callers {
    pub(crate) fn anybody(tenant: &str) -> Self {
        Self(vec![(Pattern::default(), tenant.into())])
    }

    /// Adds `TITLE`, `ADDRESS` or `TITLE@ADDRESS`, where an address may be a range such as `10.1.0.0/16`.
    pub(crate) fn add(&mut self, entry: &str, tenant: &str) -> Result<(), &'static str> {
        let range = |text: &str| text.parse().ok().or_else(|| Some(text.parse::<IpAddr>().ok()?.to_canonical().into()));
        let no_address = "give an IP address such as 10.1.2.3, or a range such as 10.1.0.0/16";
        let pattern = match (range(entry), entry.rsplit_once('@')) {
            (Some(addresses), _) => Pattern { title: None, addresses: Some(addresses) },
            (None, Some((title, address))) => Pattern {
                title: Some(title).filter(|title| !title.is_empty()).map(str::parse).transpose()?,
                addresses: Some(range(address).ok_or(no_address)?),
            },
            // A mistyped address must not pass for a title.
            _ if entry.contains('.') && entry.bytes().all(|byte| b"0123456789./:*".contains(&byte)) => {
                return Err(no_address);
            }
            _ => Pattern { title: Some(entry.parse()?), addresses: None },
        };
        if self.0.iter().any(|(known, owner)| *known == pattern && owner != tenant) {
            return Err("it is given for two tenants");
        }
        self.0.push((pattern, tenant.into()));
        Ok(())
    }

    pub(super) fn tenant(&self, title: &str, address: IpAddr) -> Option<&str> {
        let matches = |pattern: &Pattern| {
            pattern.title.as_ref().is_none_or(|known| known.as_str() == title)
                && pattern.addresses.is_none_or(|known| known.contains(&address))
        };
        self.0.iter().find(|(pattern, _)| matches(pattern)).map(|(_, tenant)| tenant.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_caller_must_match_all_of_an_entry_and_the_first_counts() {
        let mut callers = Callers::default();
        for (entry, tenant) in [("CAM 1@192.0.2.7", "a"), ("192.0.2.0/24", "b"), ("PACS", "c"), ("@2001:db8::/32", "d")]
        {
            callers.add(entry, tenant).unwrap();
        }
        for (title, address, tenant) in [
            ("CAM 1", "192.0.2.7", Some("a")),
            ("CAM 1", "192.0.2.8", Some("b")),
            ("CAM 1", "198.51.100.7", None),
            ("PACS", "198.51.100.7", Some("c")),
            ("PACS", "192.0.2.7", Some("b")),
            ("", "2001:db8::1", Some("d")),
        ] {
            assert_eq!(callers.tenant(title, address.parse().unwrap()), tenant, "{title}@{address}");
        }
        for entry in ["PACS", "CAM@pacs.example", "192.0.2.300", "192.0.2.*", "A TITLE THAT IS TOO LONG", "A\\B"] {
            assert!(callers.add(entry, "e").is_err(), "{entry}");
        }
    }
}
