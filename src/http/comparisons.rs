//! The route that compares two visits.

use axum::{
    Extension,
    body::Body,
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};

use super::{
    App,
    access::Viewer,
    body,
    jobs::{Job, job_or_result},
    params::{Query, parameters},
    prefer::Preferences,
    problem::Result,
    values::Binary,
};
use crate::{Comparison, Format, options::ComparisonRequest, service::Trace};

parameters! {
    ComparisonQuery {
        /// `geojson`, which is the default, `csv`, `png` or `pdf`
        format: Format,
        /// `true` gives the table a byte-order mark
        excel: bool,
    }
}

/// What changed between two images of one eye
///
/// An image's stored tracing is used if it has one. Two images that cannot be registered get a 200 that says why.
#[utoipa::path(post, path = "/v1/comparisons", tag = "tracking", params(ComparisonQuery, Preferences),
    request_body = ComparisonRequest,
    responses(
        (status = 200, description = "The comparison, with the `Content-Type` of the format that was asked for",
            content((Comparison = "application/geo+json"), (String = "text/csv"), (Binary = "image/png"), (Binary = "application/pdf"))),
        (status = 202, description = "A job, stored durably; `Location` names it", body = Job),
        (status = 404, description = "The tenant has no such image"),
        (status = 413, description = "There are too many points, or the two pictures do not fit in the memory"),
    ),
)]
pub(super) async fn post_comparison(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    preferences: Preferences,
    Query(query): Query<ComparisonQuery>,
    body: Body,
) -> Result<Response> {
    let body = body::json(&app, body).await?;
    let format = super::excel::checked(query.format.unwrap_or(Format::Geojson), query.excel)?;
    if preferences.need_a_job() {
        let job = app.service.submit_comparison(&caller, body, format, preferences.idempotency_key.clone()).await?;
        return job_or_result(&app, &caller, job, (&preferences, format), &trace).await;
    }
    let answer = app.service.compare(&caller, &body, format, &trace).await?;
    Ok(([(header::CONTENT_TYPE, format.media_type())], answer).into_response())
}
