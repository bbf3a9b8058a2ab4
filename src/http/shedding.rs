//! Refuses a click that finds its lane full, before it meets the router and before its body is read.
//!
//! Under overload most requests end so, and the router's layers would spend a fifth of the cores on them. Whatever is
//! less than plain is left to the router, which refuses it in its turn.

use axum::{
    extract::Request,
    http::{Method, header},
};

use super::{App, access, origin, problem::Problem};

pub(super) const ROUTE: &str = "/v1/images/{id}/tracks";
/// A body of at most so many bytes holds few points, and so is a click.
const SHORT_BODY: usize = 160;
/// These make a job, or ask for the headers of CORS.
const NOT_PLAIN: [&str; 4] = ["prefer", "idempotency-key", "origin", "sec-fetch-site"];

pub(super) fn refusal<B>(app: &App, request: &Request<B>) -> Option<Problem> {
    let headers = request.headers();
    let id = request.uri().path().strip_prefix(&app.config.base_path)?.strip_prefix("/v1/images/")?;
    let length: usize = headers.get(header::CONTENT_LENGTH)?.to_str().ok()?.parse().ok()?;
    let is_plain_click = request.method() == Method::POST
        && id.strip_suffix("/tracks").is_some_and(crate::store::is_id)
        && length <= SHORT_BODY
        && !NOT_PLAIN.iter().any(|&name| headers.contains_key(name))
        && origin::foreign_host(&app.config, headers).is_none();
    let tenant = is_plain_click.then(|| access::plain_tenant(&app.config, headers))??;
    app.service.admits_click(tenant).err().map(Problem::from)
}
