//! The routes that put the engine to work on an image.

use axum::{
    Extension,
    body::Body,
    extract::State,
    http::{HeaderMap, HeaderValue, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use bytes::Bytes;
use utoipa::IntoResponses;

use super::{
    App,
    access::Grader,
    body, excel,
    jobs::{Job, job_or_result},
    openapi::{ImageForm, Rendered},
    params::{Query, Segments, parameters},
    prefer::Preferences,
    problem::{Problem, Result},
    upload::{self, OtherFields, UploadQuery},
    values::Binary,
    values::JsonText,
};
use crate::{
    FieldName, Format, Request, Task,
    options::{FieldRequest, TracksRequest, TreesRequest},
    service::{Caller, Submission, Trace},
};

parameters! {
    AnswerQuery {
        /// The form of the answer; `geojson` by default
        format: Format,
        /// `true` gives a table a byte-order mark, and puts its `name` first
        excel: bool,
    }
}

impl AnswerQuery {
    pub(super) fn format(&self) -> Result<Format> {
        excel::checked(self.format.unwrap_or(Format::Geojson), self.excel)
    }
}

#[derive(IntoResponses)]
#[expect(dead_code, reason = "describes the wire only")]
enum AnswerOrJob {
    #[response(status = 200)]
    Answer(#[to_response] Rendered),
    /// A job, stored durably; `Location` names it
    #[response(status = 202)]
    Job(Box<Job>),
}

parameters! {
    AutoQuery {
        /// Whether the image is stored; `true` by default. With `false` nothing is kept, and there can be no job
        keep: bool,
        /// The options of `trees`, as a JSON object
        options: JsonText,
    }
}

/// From an image to its vessels, in one call
///
/// `curl -F image=@eye.jpg` gives the result of `auto`. A form may also hold any of the query's parameters. If the image
/// is kept, `Location` names it.
#[utoipa::path(post, path = "/v1/auto", tag = "tracking", params(AnswerQuery, AutoQuery, UploadQuery, Preferences),
    request_body(content((Binary = "application/octet-stream"), (ImageForm = "multipart/form-data"))),
    responses(AnswerOrJob),
)]
pub(super) async fn post_auto(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    preferences: Preferences,
    uri: Uri,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    // A misspelt `keep` must not get an image stored.
    let (upload, (query, AutoQuery { keep, options })): (_, (AnswerQuery, _)) =
        upload::read(&app, (&uri, &headers, body), OtherFields::Refused).await?;
    let options = Bytes::from(options.map(|text| text.0).unwrap_or_default());
    let request = Request::parse(Task::Trees, &options)?;
    let (format, wanted) = (query.format()?, Extension(excel::Wanted(query.excel == Some(true))));
    let upload = app.service.at_best_frame(&caller, upload).await?;
    if keep == Some(false) {
        let answer = app.service.answer_unkept(&caller, upload, request, format, &trace).await?;
        return Ok((wanted, [(header::CONTENT_TYPE, format.media_type())], answer).into_response());
    }
    let (service, idempotency_key) = (&app.service, preferences.idempotency_key.clone());
    let id = service.admit_image(&caller, upload, idempotency_key.as_deref(), &trace).await?.id;
    let location = HeaderValue::try_from(format!("{}/v1/images/{id}", app.config.base_path));
    let answer = async {
        if preferences.need_a_job() {
            let submission = Submission { task: Task::Trees, body: options, format, idempotency_key };
            let job = service.insisting(|| service.submit(&caller, &id, submission.clone(), &trace)).await?;
            return job_or_result(&app, &caller, job, (&preferences, format), &trace).await;
        }
        let answer = service.insisting(|| service.answer(&caller, &id, &request, format, &trace)).await?;
        Ok(([(header::CONTENT_TYPE, format.media_type())], answer).into_response())
    };
    let answer = answer.await;
    // The image stays even if its options do not fit it. A job's address takes the place of the image's.
    let mut response = (wanted, answer).into_response();
    if let Ok(location) = location {
        response.headers_mut().entry(header::LOCATION).or_insert(location);
    }
    Ok(response)
}

/// Track from seeds to tips
///
/// One run joins each tip to its nearest seed.
#[utoipa::path(post, path = "/v1/images/{id}/tracks", tag = "tracking", params(AnswerQuery, Preferences),
    request_body = TracksRequest, responses(AnswerOrJob),
)]
pub(super) async fn post_tracks(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    preferences: Preferences,
    Query(query): Query<AnswerQuery>,
    body: Body,
) -> Result<Response> {
    let body = body::json(&app, body).await?;
    track(Call { app, caller, trace, id, preferences }, Task::Tracks, query, body).await
}

/// Track whole trees
///
/// By groups of tips, in two steps through bifurcations, or with no points at all.
#[utoipa::path(post, path = "/v1/images/{id}/trees", tag = "tracking", params(AnswerQuery, Preferences),
    request_body = TreesRequest, responses(AnswerOrJob),
)]
pub(super) async fn post_trees(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    preferences: Preferences,
    Query(query): Query<AnswerQuery>,
    body: Body,
) -> Result<Response> {
    let body = body::json(&app, body).await?;
    track(Call { app, caller, trace, id, preferences }, Task::Trees, query, body).await
}

/// One of the method's fields
///
/// A float32 `.npy` on the working grid, as `[y, x, theta]`. `metric` adds an axis of 6, and `distance` takes `seeds`.
#[utoipa::path(post, path = "/v1/images/{id}/fields/{name}", tag = "tracking",
    params(("name" = inline(FieldName), Path)),
    request_body = Option<FieldRequest>,
    responses((status = 200, description = "The field", content_type = "application/octet-stream", body = Binary)),
)]
pub(super) async fn post_field(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments((id, name)): Segments<(String, String)>,
    _: Query<()>,
    body: Body,
) -> Result<Response> {
    let field: FieldName =
        name.parse().map_err(|error: crate::Error| Problem::new(StatusCode::NOT_FOUND, error.to_string()))?;
    let request = Request::parse(Task::Field(field), &body::json(&app, body).await?)?;
    let npy = app.service.answer(&caller, &id, &request, Format::Geojson, &trace).await?;
    Ok(([(header::CONTENT_TYPE, "application/octet-stream")], npy).into_response())
}

struct Call {
    app: App,
    caller: Caller,
    trace: Trace,
    id: String,
    preferences: Preferences,
}

async fn track(call: Call, task: Task, query: AnswerQuery, body: Bytes) -> Result<Response> {
    let format = query.format()?;
    if call.preferences.need_a_job() {
        // Its state is large, and would be copied with that of every click.
        return Box::pin(track_as_job(call, task, format, body)).await;
    }
    let request = Request::parse(task, &body)?;
    drop(body);
    let answer = call.app.service.answer(&call.caller, &call.id, &request, format, &call.trace).await?;
    Ok(([(header::CONTENT_TYPE, format.media_type())], answer).into_response())
}

async fn track_as_job(call: Call, task: Task, format: Format, body: Bytes) -> Result<Response> {
    let Call { app, caller, trace, id, preferences } = call;
    let submission = Submission { task, body, format, idempotency_key: preferences.idempotency_key.clone() };
    let job = app.service.submit(&caller, &id, submission, &trace).await?;
    job_or_result(&app, &caller, job, (&preferences, format), &trace).await
}
