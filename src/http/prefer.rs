//! The headers with which a client asks for a job: `Prefer` (RFC 7240) and `Idempotency-Key`.

use std::time::Duration;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, request::Parts},
};
use utoipa::{
    IntoParams,
    openapi::path::{Parameter, ParameterIn},
};

use super::{
    problem::{Problem, Result},
    values::describe,
};

const PREFER: &str = "Prefer";
const IDEMPOTENCY_KEY: &str = "Idempotency-Key";
const LONGEST_WAIT: u64 = 86_400;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Preferences {
    pub(super) respond_async: bool,
    /// In seconds.
    pub(super) wait: Option<u64>,
    pub(super) idempotency_key: Option<String>,
}

impl Preferences {
    /// Preferences that are unknown or malformed are ignored, as the RFC requires.
    fn parse(headers: &HeaderMap) -> Result<Self> {
        let mut found = Self::default();
        let lists = headers.get_all(PREFER).iter().filter_map(|value| value.to_str().ok());
        for preference in lists.flat_map(|list| list.split([',', ';'])) {
            let (name, value) = preference.split_once('=').unwrap_or((preference, ""));
            match name.trim().to_ascii_lowercase().as_str() {
                "respond-async" => found.respond_async = true,
                "wait" => {
                    let seconds = value.trim().trim_matches('"').parse::<u64>().ok();
                    found.wait = found.wait.or(seconds.map(|seconds| seconds.min(LONGEST_WAIT)));
                }
                _ => {}
            }
        }
        if let Some(value) = headers.get(IDEMPOTENCY_KEY) {
            let key = value.to_str().unwrap_or_default().trim().trim_matches('"');
            if !(1..=255).contains(&key.len()) {
                return Err(Problem::invalid(format!(
                    "Idempotency-Key is {value:?}; it must be 1 to 255 ASCII characters"
                )));
            }
            found.idempotency_key = Some(key.to_owned());
        }
        Ok(found)
    }

    /// Whether the work must outlive the connection.
    pub(super) fn need_a_job(&self) -> bool {
        *self != Self::default()
    }

    /// How long to wait for the result before answering 202; `None` is for as long as it takes.
    pub(super) fn patience(&self) -> Option<Duration> {
        self.wait.or(self.respond_async.then_some(0)).map(Duration::from_secs)
    }
}

impl<S: Sync> FromRequestParts<S> for Preferences {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Self::parse(&parts.headers)
    }
}

impl IntoParams for Preferences {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let headers = [
            (PREFER, "`respond-async` for a job; `wait=N` for a job after N seconds"),
            (IDEMPOTENCY_KEY, "Makes a retried request one job"),
        ];
        headers.map(|(name, about)| describe::<String>(ParameterIn::Header, name, about)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patience(values: &[&str]) -> Option<u64> {
        let headers = values.iter().map(|value| ("prefer".parse().unwrap(), value.parse().unwrap())).collect();
        Preferences::parse(&headers).unwrap().patience().map(|time| time.as_secs())
    }

    #[test]
    fn preferences_are_read_in_any_case_order_and_number_of_headers() {
        assert_eq!(patience(&["Respond-Async"]), Some(0));
        assert_eq!(patience(&["wait = \"5\", respond-async"]), Some(5));
        assert_eq!(patience(&["respond-async", "wait=7", "wait=9"]), Some(7));
        assert_eq!(patience(&["wait=99999999999999"]), Some(LONGEST_WAIT));
        assert_eq!(patience(&["wait=soon, return=minimal"]), None);
    }
}
