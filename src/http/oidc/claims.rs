//! The person that a token's claims describe.

use axum::http::StatusCode;
use serde_json::Value;

use crate::{
    http::problem::{Problem, Result},
    service::{Caller, Role},
    store::Actor,
};

/// OpenID Connect allows a subject no more.
const LONGEST: usize = 255;

/// Where a token has them.
pub(crate) struct Claims {
    pub(crate) roles: String,
    pub(crate) tenant: TenantOf,
}

pub(crate) enum TenantOf {
    Claim(String),
    Everyone(String),
}

impl Claims {
    pub(super) fn caller(&self, token: &Value) -> Result<Caller> {
        let refuse = |detail: String| Problem::new(StatusCode::FORBIDDEN, detail);
        let subject =
            word(&token["sub"]).ok_or(Problem::new(StatusCode::UNAUTHORIZED, "the token's sub is no plain text"))?;
        let tenant = match &self.tenant {
            TenantOf::Everyone(tenant) => tenant.clone(),
            TenantOf::Claim(path) => word(find(token, path))
                .ok_or_else(|| refuse(format!("the token's claim {path:?} must name one tenant")))?,
        };
        let given: Vec<&str> = match find(token, &self.roles) {
            Value::Array(items) => items.iter().filter_map(Value::as_str).collect(),
            Value::String(list) => list.split([' ', ',']).collect(),
            Value::Object(members) => members.keys().map(String::as_str).collect(),
            _ => Vec::new(),
        };
        let roles: Vec<Role> = Role::ALL.into_iter().filter(|role| given.contains(&role.name())).collect();
        if roles.is_empty() {
            return Err(refuse(format!(
                "you have no role here: the token's claim {:?} has none of viewer, grader and admin",
                self.roles
            )));
        }
        let name = ["name", "preferred_username", "email"].iter().find_map(|claim| word(&token[claim]));
        Ok(Caller { name: name.unwrap_or(subject.clone()), actor: Actor { tenant, subject }, roles })
    }
}

/// A claim's own name may have points in it, as an address has.
fn find<'a>(token: &'a Value, path: &str) -> &'a Value {
    let inside = |(at, _)| token.get(&path[..at]).map(|inner| find(inner, &path[at + 1..])).filter(|it| !it.is_null());
    token.get(path).or_else(|| path.match_indices('.').find_map(inside)).unwrap_or(&Value::Null)
}

/// One short text that is fit for a record.
fn word(claim: &Value) -> Option<String> {
    match claim {
        Value::String(text) => {
            Some(text.clone()).filter(|text| (1..=LONGEST).contains(&text.len()) && !text.contains(char::is_control))
        }
        Value::Number(number) => Some(number.to_string()),
        Value::Array(items) if items.len() == 1 => word(&items[0]),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn roles_are_found_by_a_path_or_by_a_name_with_points() {
        let token = json!({"sub": "s", "a": {"b.c": {"roles": ["admin", "x"]}}, "https://x.example/r": "grader viewer", "n": ["Admin"]});
        let roles = |path: &str| {
            let claims = Claims { roles: path.into(), tenant: TenantOf::Everyone("t".into()) };
            claims.caller(&token).ok().map(|caller| caller.roles)
        };
        assert_eq!(roles("a.b.c.roles"), Some(vec![Role::Admin]));
        assert_eq!(roles("https://x.example/r"), Some(vec![Role::Viewer, Role::Grader]));
        assert_eq!([roles("n"), roles("a.b"), roles("")], [None, None, None]);
    }
}
