//! The routes of an image's stored tracing, and the table of them all.

use axum::{
    Extension, Json,
    body::Body,
    extract::{FromRequestParts, State},
    http::{HeaderMap, HeaderName, StatusCode, Uri, header, request::Parts},
    response::{IntoResponse, Response},
};
use utoipa::{
    IntoParams,
    openapi::path::{Parameter, ParameterIn},
};

use super::{
    App,
    access::{Admin, Grader, Viewer},
    body,
    jobs::Job,
    openapi::Rendered,
    params::{Pairs, Parameters, Query, Segments, parameters},
    prefer::Preferences,
    problem::{Problem, Result},
    search::SearchQuery,
    tracking::AnswerQuery,
    values::{Whole, describe},
};
use crate::{
    Format,
    options::{EditsRequest, TracingRequest},
    service::{Edition, Precondition, RevisionList, Selection, Trace},
};

/// The header `If-Match`.
pub(super) struct IfMatch(Precondition);

impl<S: Sync> FromRequestParts<S> for IfMatch {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let tags = tags(&parts.headers, header::IF_MATCH);
        Ok(Self(Precondition((!tags.is_empty() && tags != ["*"]).then_some(tags))))
    }
}

/// A proxy that compresses an answer marks its tag as weak, and people leave the quotes out. Both are meant well.
fn tags(headers: &HeaderMap, name: HeaderName) -> Vec<String> {
    let lists: Vec<_> = headers.get_all(name).iter().map(|it| String::from_utf8_lossy(it.as_bytes())).collect();
    let tags = lists.iter().flat_map(|list| list.split(','));
    tags.map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"').to_owned()).collect()
}

impl IntoParams for IfMatch {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        vec![describe::<String>(ParameterIn::Header, "If-Match", "The `ETag` of the revision that must be the latest")]
    }
}

fn answer(status: StatusCode, format: Format, Edition { body, tag }: Edition) -> Response {
    (status, [(header::CONTENT_TYPE, format.media_type().into()), (header::ETAG, format!("\"{tag}\""))], body)
        .into_response()
}

/// Start an image's tracing
///
/// Stores the answer of `auto` as revision 1, so that it can be corrected. It takes the place of the tracing that an image
/// from a PACS gets, unless that has been edited.
#[utoipa::path(post, path = "/v1/images/{id}/tracing", tag = "tracings", params(AnswerQuery),
    request_body = Option<TracingRequest>,
    responses((status = 201, response = inline(Rendered)), (status = 409, description = "The image has a tracing")),
)]
pub(super) async fn start_tracing(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    Query(query): Query<AnswerQuery>,
    body: Body,
) -> Result<Response> {
    let (format, body) = (query.format()?, body::json(&app, body).await?);
    let edition = app.service.start_tracing(&caller, &id, &body, format, &trace).await?;
    let location = [(header::LOCATION, format!("{}/v1/images/{id}/tracing", app.config.base_path))];
    Ok((location, answer(StatusCode::CREATED, format, edition)).into_response())
}

parameters! {
    RevisionQuery {
        /// An earlier revision; the latest by default
        revision: Whole<0>,
    }
}

/// An image's tracing
///
/// A revision has the numbers that it had when it was made, under every later release.
#[utoipa::path(get, path = "/v1/images/{id}/tracing", tag = "tracings",
    params(AnswerQuery, RevisionQuery, ("If-None-Match" = Option<String>, Header, nullable = false, description = "The `ETag` of a revision that the client has")),
    responses((status = 200, response = inline(Rendered)), (status = 304, description = "The client has this revision")),
)]
pub(super) async fn get_tracing(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    Query((query, RevisionQuery { revision })): Query<(AnswerQuery, RevisionQuery)>,
    headers: HeaderMap,
) -> Result<Response> {
    let (format, number) = (query.format()?, revision.map(|number| number.0));
    let known = tags(&headers, header::IF_NONE_MATCH);
    if !known.is_empty() {
        let tag = app.service.tag(&caller, &id, number).await?;
        if known.iter().any(|it| *it == tag || it == "*") {
            return Ok((StatusCode::NOT_MODIFIED, [(header::ETAG, format!("\"{tag}\""))]).into_response());
        }
    }
    let edition = app.service.tracing(&caller, &id, number, format, &trace).await?;
    Ok(answer(StatusCode::OK, format, edition))
}

/// Correct an image's tracing
///
/// The edits are made in order, all or none, and are durable once answered. A refusal names the edit by its index.
#[utoipa::path(patch, path = "/v1/images/{id}/tracing", tag = "tracings",
    params(AnswerQuery, IfMatch, ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "Makes a retried request one revision")),
    request_body = EditsRequest,
    responses((status = 200, response = inline(Rendered)), (status = 412, description = "`If-Match` is not the latest revision's")),
)]
pub(super) async fn edit_tracing(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    Query(query): Query<AnswerQuery>,
    (IfMatch(precondition), preferences): (IfMatch, Preferences),
    body: Body,
) -> Result<Response> {
    let (format, body) = (query.format()?, body::json(&app, body).await?);
    let conditions = (&precondition, preferences.idempotency_key);
    Ok(answer(
        StatusCode::OK,
        format,
        app.service.edit_tracing((&caller, &id), &body, conditions, format, &trace).await?,
    ))
}

/// How an image's tracing came about
#[utoipa::path(get, path = "/v1/images/{id}/tracing/revisions", tag = "tracings",
    responses((status = 200, description = "Every revision, from the first on", body = RevisionList)),
)]
pub(super) async fn list_revisions(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Segments(id): Segments<String>,
    _: Query<()>,
) -> Result<Response> {
    let list = Body::from_stream(app.service.history(&caller, &id).await?);
    Ok(([(header::CONTENT_TYPE, "application/json")], list).into_response())
}

/// Erase an image's tracing
///
/// All its revisions go. The image stays.
#[utoipa::path(delete, path = "/v1/images/{id}/tracing", tag = "tracings", params(IfMatch),
    responses((status = 204, description = "The tracing is erased"), (status = 412, description = "`If-Match` is not the latest revision's")),
)]
pub(super) async fn delete_tracing(
    State(app): State<App>,
    Admin(caller): Admin,
    Segments(id): Segments<String>,
    // With `?revision=` someone may hope to erase one revision alone.
    _: Query<()>,
    IfMatch(precondition): IfMatch,
) -> Result<StatusCode> {
    app.service.delete_tracing(&caller, &id, &precondition).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Send an image's tracing to the PACS
///
/// The latest revision goes as a new report, which names the one that it replaces, and an overlay. The job's `delivery`
/// says how far it has come. Asking again for the same revision gives the same job.
#[utoipa::path(post, path = "/v1/images/{id}/tracing/deliveries", tag = "tracings", params(IfMatch),
    responses(
        (status = 202, description = "A job, stored durably; `Location` names it", body = Job),
        (status = 409, description = "The tenant has no PACS, or the image is of no DICOM study"),
        (status = 412, description = "`If-Match` is not the latest revision's"),
    ),
)]
pub(super) async fn send_tracing(
    State(app): State<App>,
    Grader(caller): Grader,
    Segments(id): Segments<String>,
    _: Query<()>,
    IfMatch(precondition): IfMatch,
) -> Result<Response> {
    let job = app.service.send_tracing(&caller, &id, &precondition).await?;
    let location = [(header::LOCATION, format!("{}/v1/jobs/{}", app.config.base_path, job.id))];
    Ok((StatusCode::ACCEPTED, location, Json(Job::from(job))).into_response())
}

/// The numbers of many tracings
///
/// A row for each eye of the latest revisions, from the oldest image to the newest or in the order asked for.
#[utoipa::path(get, path = "/v1/summary", tag = "tracings",
    params(("image" = Option<Vec<String>>, Query, nullable = false, description = "Only these images, by id; each must have a tracing"),
        SearchQuery, ("include" = Option<String>, Query, nullable = false, description = "`patient_id` adds that as the last column"),
        ("excel" = Option<bool>, Query, nullable = false, description = "`true` gives the table a byte-order mark, and puts its `name` first")),
    responses(
        (status = 200, description = "The table", content_type = "text/csv", body = String),
        (status = 404, description = "An image that was asked for is unknown, or has no tracing"),
    ),
)]
pub(super) async fn get_summary(State(app): State<App>, Viewer(caller): Viewer, uri: Uri) -> Result<Response> {
    let mut pairs = Pairs::of(&uri);
    let ids = pairs.take_all("image");
    if let Some(format) =
        pairs.take::<Format>("format")?.filter(|format| !matches!(format, Format::Summary | Format::Csv))
    {
        return Err(Problem::invalid(format!("format is \"{format}\"; this route gives only summary")));
    }
    let (search, included) = (SearchQuery::take(&mut pairs)?.into(), pairs.take::<String>("include")?);
    if let Some(column) = included.as_ref().filter(|column| *column != "patient_id") {
        return Err(Problem::invalid(format!("include is {column:?}; it can only be patient_id")));
    }
    pairs.take::<bool>("excel")?;
    pairs.refuse_others()?;
    let selection = Selection { ids, search, has_patient_id: included.is_some() };
    Ok((
        [(header::CONTENT_TYPE, Format::Summary.media_type())],
        Body::from_stream(app.service.summary(&caller, selection).await?),
    )
        .into_response())
}
