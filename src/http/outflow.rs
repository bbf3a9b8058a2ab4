//! Has every large answer that is held whole counted until its client has read it.

use axum::{
    body::{Body, HttpBody, to_bytes},
    extract::{Request, State},
    http::{Method, StatusCode, header},
    middleware::Next,
    response::Response,
};

use super::{App, problem::Result};
use crate::service::{Caller, ServiceError};

/// A smaller answer fits into its connection's buffers.
const LARGE: u64 = 128 << 10;

pub(super) async fn count(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    let tenant = request.extensions().get::<Caller>().map(|caller| caller.actor.tenant.clone()).unwrap_or_default();
    let is_edit = request.method() == Method::PATCH;
    let response = next.run(request).await;
    if response.body().size_hint().exact().is_none_or(|bytes| bytes < LARGE) {
        return Ok(response);
    }
    let (head, body) = response.into_parts();
    let names_a_place = [header::LOCATION, header::CONTENT_LOCATION].iter().any(|name| head.headers.contains_key(name));
    let has_stored = is_edit || names_a_place || head.status != StatusCode::OK;
    let answer = to_bytes(body, usize::MAX).await.map_err(|_| ServiceError::Fault)?;
    Ok(Response::from_parts(head, Body::from(app.service.outgoing(&tenant, answer, !has_stored)?)))
}
