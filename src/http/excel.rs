//! `?excel=true`, on every route that gives a table.

use axum::{
    body::{Body, Bytes},
    extract::Request,
    http::header,
    middleware::Next,
    response::Response,
};
use futures_util::StreamExt;

use super::{
    params::Pairs,
    problem::{Problem, Result},
};
use crate::{Format, export::excel::ForExcel, service::ServiceError};

/// The format that is asked for, unless that is no table and `excel` is asked for too.
pub(super) fn checked(format: Format, excel: Option<bool>) -> Result<Format> {
    if excel == Some(true) {
        ForExcel::check(format).map_err(|error| Problem::from(ServiceError::from(error)))?;
    }
    Ok(format)
}

/// Whether a request asks for it in its address. A route puts this into its answer if it was asked in a form.
#[derive(Clone, Copy)]
pub(super) struct Wanted(pub bool);

pub(super) async fn rewrite(request: Request, next: Next) -> Response {
    let in_address = matches!(Pairs::of(request.uri()).take("excel"), Ok(Some(true)));
    let response = next.run(request).await;
    let is_wanted = response.extensions().get().map_or(in_address, |&Wanted(it)| it);
    let is_table = |kind: &header::HeaderValue| kind.as_bytes().starts_with(b"text/csv");
    if !(is_wanted && response.headers().get(header::CONTENT_TYPE).is_some_and(is_table)) {
        return response;
    }
    let ((mut head, body), mut table) = (response.into_parts(), ForExcel::default());
    head.headers.remove(header::CONTENT_LENGTH);
    let pages = body.into_data_stream().map(move |page| {
        let page = page?;
        let rewritten = table.page(&page).map_err(axum::Error::new)?;
        Ok::<_, axum::Error>(Bytes::from_owner(Rewritten { rewritten, _counted: page }))
    });
    Response::from_parts(head, Body::from_stream(pages))
}

/// It keeps its original, by which its memory is counted.
struct Rewritten {
    rewritten: Vec<u8>,
    _counted: Bytes,
}

impl AsRef<[u8]> for Rewritten {
    fn as_ref(&self) -> &[u8] {
        &self.rewritten
    }
}
