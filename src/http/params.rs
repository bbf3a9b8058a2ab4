//! The parts of a request's address, with refusals that name the parameter, its value and what is allowed.

use axum::{
    extract::{FromRequestParts, Path},
    http::{StatusCode, Uri, request::Parts},
};
use serde::de::DeserializeOwned;

use super::{
    problem::{Problem, Result},
    values::{Value, Whole},
};
use crate::store::{Cursor, Paging};

/// The variable segments of the path.
pub(super) struct Segments<T>(pub(super) T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Segments<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let found = Path::from_request_parts(parts, state).await;
        found
            .map(|Path(segments)| Self(segments))
            .map_err(|_| Problem::new(StatusCode::NOT_FOUND, "the path is not UTF-8"))
    }
}

/// Declares a set of optional query parameters, both for [`Query`] to read and for a route's `params(..)` to describe.
/// A field's one line of documentation is its description in the OpenAPI document.
macro_rules! parameters {
    ($name:ident { $(#[doc = $about:literal] $field:ident: $kind:ty,)+ }) => {
        pub(super) struct $name {
            $(pub(super) $field: Option<$kind>,)+
        }

        impl $crate::http::params::Parameters for $name {
            fn take(pairs: &mut $crate::http::params::Pairs) -> $crate::http::problem::Result<Self> {
                Ok(Self { $($field: pairs.take(stringify!($field))?,)+ })
            }
        }

        impl utoipa::IntoParams for $name {
            fn into_params(
                _: impl Fn() -> Option<utoipa::openapi::path::ParameterIn>,
            ) -> Vec<utoipa::openapi::path::Parameter> {
                let place = utoipa::openapi::path::ParameterIn::Query;
                vec![$($crate::http::values::describe::<$kind>(place.clone(), stringify!($field), $about),)+]
            }
        }
    };
}
pub(super) use parameters;

parameters! {
    PageQuery {
        /// Items on a page; 100 by default
        limit: Whole<1, 1000>,
        /// The `next` of the page before
        after: Cursor,
    }
}

impl From<PageQuery> for Paging {
    fn from(PageQuery { limit, after }: PageQuery) -> Self {
        Self { limit: limit.map_or(100, |limit| limit.0 as usize), after }
    }
}

/// What a route takes from the query string: one set of [`parameters`], a pair of sets, or `()` for nothing.
pub(super) trait Parameters: Sized {
    fn take(pairs: &mut Pairs) -> Result<Self>;
}

impl Parameters for () {
    fn take(_: &mut Pairs) -> Result<Self> {
        Ok(())
    }
}

impl<A: Parameters, B: Parameters> Parameters for (A, B) {
    fn take(pairs: &mut Pairs) -> Result<Self> {
        Ok((A::take(pairs)?, B::take(pairs)?))
    }
}

/// The query string, which is refused if it has any parameter that `P` does not take.
pub(super) struct Query<P>(pub(super) P);

impl<S: Sync, P: Parameters> FromRequestParts<S> for Query<P> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Pairs::of(&parts.uri).read().map(Self)
    }
}

/// The names and values of a query string, and the names that have been asked for.
pub(super) struct Pairs {
    given: Vec<(String, String)>,
    known: Vec<&'static str>,
}

impl Pairs {
    pub(super) fn of(uri: &Uri) -> Self {
        let given = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned().collect();
        Self { given, known: Vec::new() }
    }

    pub(super) fn take<T: Value>(&mut self, name: &'static str) -> Result<Option<T>> {
        self.known.push(name);
        let mut values = self.given.iter().filter(|(key, _)| key == name).map(|(_, value)| value);
        let Some(value) = values.next() else { return Ok(None) };
        if values.next().is_some() {
            return Err(Problem::invalid(format!("{name} is given more than once; give it once")));
        }
        let refusal = || Problem::invalid(format!("{name} is {value:?}; it must be {}", T::allowed()));
        T::parse(value).map(Some).ok_or_else(refusal)
    }

    /// Every value of a parameter that may be repeated.
    pub(super) fn take_all(&mut self, name: &'static str) -> Vec<String> {
        self.known.push(name);
        self.given.iter().filter(|(key, _)| key == name).map(|(_, value)| value.clone()).collect()
    }

    /// Takes `P` and refuses the rest.
    pub(super) fn read<P: Parameters>(&mut self) -> Result<P> {
        self.known.clear();
        let parameters = P::take(self)?;
        self.refuse_others().map(|()| parameters)
    }

    /// A misspelt parameter must not pass for an absent one. Names that start with `_` are left to cache busters.
    pub(super) fn refuse_others(&self) -> Result<()> {
        match self.given.iter().find(|(key, _)| !self.is_known(key) && !key.starts_with('_')) {
            Some((key, _)) => Err(self.unknown("query parameter", key)),
            None => Ok(()),
        }
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.known.contains(&name)
    }

    pub(super) fn unknown(&self, what: &str, name: &str) -> Problem {
        let allowed = if self.known.is_empty() { "none".into() } else { self.known.join(", ") };
        Problem::invalid(format!("the {what} {name:?} is unknown; this route takes {allowed}"))
    }

    /// Adds a value from a form, unless it is left blank or the name has one.
    pub(super) fn supply(&mut self, name: String, value: String) {
        if !value.trim().is_empty() && self.given.iter().all(|(key, _)| *key != name) {
            self.given.push((name, value.trim().into()));
        }
    }
}
