//! The routes that show, follow and cancel jobs.

use std::time::Duration;

use axum::{
    Extension, Json,
    body::Body,
    extract::State,
    http::{HeaderValue, StatusCode, header},
    response::{
        IntoResponse, Response, Sse,
        sse::{Event, KeepAlive},
    },
};
use futures_util::{StreamExt, stream};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    App,
    access::{Grader, Viewer},
    body,
    openapi::Rendered,
    params::{PageQuery, Query, Segments, parameters},
    prefer::Preferences,
    problem::{Problem, Result},
    timestamp,
};
use crate::{
    Format,
    service::{Caller, Payload, Service, ServiceError, Trace, Wanted},
    store::{self, Delivery, JobStatus, JobTask},
};

/// Work that outlives its request.
#[derive(Serialize, ToSchema)]
pub(super) struct Job {
    id: String,
    status: JobStatus,
    #[schema(minimum = 0, maximum = 1)]
    progress: f64,
    /// The id of its image. It is empty for an import, and that of `after` for a comparison.
    image: String,
    /// `tracks`, `trees`, `import` or `comparison`.
    task: String,
    /// The format that the result comes in, unless another is asked for.
    format: String,
    /// How often it has been started.
    attempts: i64,
    #[schema(format = DateTime)]
    created: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    started: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    finished: Option<String>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Problem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delivery: Option<Delivery>,
}

impl From<store::Job> for Job {
    fn from(job: store::Job) -> Self {
        Self {
            id: job.id,
            status: job.status,
            progress: job.progress,
            image: job.image_id,
            // A tracing on its way to a PACS has the shape of `auto`'s trees.
            task: if job.task == JobTask::Sending { JobTask::Trees } else { job.task }.name().into(),
            format: job.format,
            attempts: job.attempts,
            created: timestamp(job.created_at),
            started: job.started_at.map(timestamp),
            finished: job.finished_at.map(timestamp),
            error: job.failure.map(|failure| ServiceError::JobFailed(failure).into()),
            delivery: job.delivery,
        }
    }
}

/// The answer to a request that has become a job: its result if the client waits long enough, and otherwise 202.
pub(super) async fn job_or_result(
    app: &App,
    caller: &Caller,
    mut job: store::Job,
    (preferences, format): (&Preferences, Format),
    trace: &Trace,
) -> Result<Response> {
    let (location, patience) = (format!("{}/v1/jobs/{}", app.config.base_path, job.id), preferences.patience());
    if patience.is_none_or(|time| !time.is_zero()) {
        job = app.service.wait_for(job, patience).await?;
        if job.status.is_final() {
            let (result, media_type) = app.service.result(caller, &job.id, Some(format), trace).await?;
            let place = [(header::CONTENT_LOCATION, location + "/result")];
            return Ok(([(header::CONTENT_TYPE, media_type)], place, Sent(result)).into_response());
        }
    }
    let mut response = (StatusCode::ACCEPTED, [(header::LOCATION, location)], Json(Job::from(job))).into_response();
    if preferences.respond_async {
        response.headers_mut().insert("preference-applied", HeaderValue::from_static("respond-async"));
    }
    Ok(response)
}

struct Sent(Payload);

impl IntoResponse for Sent {
    fn into_response(self) -> Response {
        match self.0 {
            Payload::Whole(bytes) => bytes.into_response(),
            Payload::Streamed { length, chunks } => {
                ([(header::CONTENT_LENGTH, length)], Body::from_stream(chunks)).into_response()
            }
        }
    }
}

/// A page of jobs, newest first.
#[derive(Serialize, ToSchema)]
pub(super) struct JobList {
    items: Vec<Job>,
    /// The `after` of the next page, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

parameters! {
    ImageQuery {
        /// Only the jobs on the image with this id
        image: String,
    }
}

/// List jobs
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(PageQuery, ImageQuery),
    responses((status = 200, description = "A page of jobs", body = JobList)),
)]
pub(super) async fn list_jobs(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Query((page, only)): Query<(PageQuery, ImageQuery)>,
) -> Result<Json<JobList>> {
    let page = app.service.jobs(&caller, only.image.as_deref(), &page.into()).await?;
    Ok(Json(JobList {
        items: page.items.into_iter().map(Job::from).collect(),
        next: page.next.map(|next| next.to_string()),
    }))
}

/// Fetch a study from the PACS
///
/// Its images are stored and traced. Nothing is sent back until someone asks. With `Prefer: wait=N` the job is given once
/// it has ended, or after that time.
#[utoipa::path(post, path = "/v1/imports", tag = "jobs", params(Preferences), request_body = Wanted,
    responses(
        (status = 202, description = "A job, stored durably; `Location` names it", body = Job),
        (status = 409, description = "The tenant has no PACS"),
    ),
)]
pub(super) async fn post_import(
    State(app): State<App>,
    Grader(caller): Grader,
    preferences: Preferences,
    _: Query<()>,
    body: Body,
) -> Result<Response> {
    let mut job = app.service.import(&caller, &body::json(&app, body).await?, preferences.idempotency_key).await?;
    if let Some(seconds) = preferences.wait {
        job = app.service.wait_for(job, Some(Duration::from_secs(seconds))).await?;
    }
    let location = [(header::LOCATION, format!("{}/v1/jobs/{}", app.config.base_path, job.id))];
    Ok((StatusCode::ACCEPTED, location, Json(Job::from(job))).into_response())
}

/// A job's status and progress
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs",
    responses((status = 200, description = "The job", body = Job)),
)]
pub(super) async fn get_job(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Segments(id): Segments<String>,
) -> Result<Json<Job>> {
    Ok(Json(app.service.job(&caller, &id).await?.into()))
}

/// Cancel a job
///
/// A job that has already ended stays as it is.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs",
    responses((status = 200, description = "The job as it now stands", body = Job)),
)]
pub(super) async fn cancel_job(
    State(app): State<App>,
    Grader(caller): Grader,
    Segments(id): Segments<String>,
) -> Result<Json<Job>> {
    Ok(Json(app.service.dismiss(&caller, &id).await?.into()))
}

parameters! {
    ResultQuery {
        /// By default the format that the job was submitted with
        format: Format,
        /// `true` gives a table a byte-order mark, and puts its `name` first
        excel: bool,
    }
}

/// A job's result
///
/// A failed job answers with its error. An import gives `{"images": [...], "failures": [...]}`, and a comparison what
/// `POST /v1/comparisons` does.
#[utoipa::path(get, path = "/v1/jobs/{id}/result", tag = "jobs", params(ResultQuery),
    responses(
        (status = 200, response = inline(Rendered)),
        (status = 409, description = "The job has not ended, or was dismissed"),
    ),
)]
pub(super) async fn get_result(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    Query(ResultQuery { format, excel }): Query<ResultQuery>,
) -> Result<Response> {
    let format = format.map(|format| super::excel::checked(format, excel)).transpose()?;
    let (result, media_type) = app.service.result(&caller, &id, format, &trace).await?;
    Ok(([(header::CONTENT_TYPE, media_type)], Sent(result)).into_response())
}

/// Follow a job
///
/// Each event's data is the job, sent at once and after every change. The stream ends with the job. If it ends before
/// that, the replica is shutting down: connect again.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", tag = "jobs",
    responses((status = 200, description = "Server-sent events", content_type = "text/event-stream")),
)]
pub(super) async fn get_events(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Segments(id): Segments<String>,
) -> Result<Response> {
    let job = app.service.job(&caller, &id).await?;
    let changes = stream::unfold((app.service, job.clone()), async |(service, known)| {
        let job = next_state(&service, known).await?;
        Some((job.clone(), (service, job)))
    });
    let events = stream::iter([job]).chain(changes).map(|job| Event::default().json_data(Job::from(job)));
    // nginx would otherwise hold events back until its buffer is full.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())).into_response())
}

async fn next_state(service: &Service, known: store::Job) -> Option<store::Job> {
    while !known.status.is_final() {
        match service.changed(&known).await {
            Ok(job) => return Some(job),
            // Its image was deleted.
            Err(ServiceError::NotFound(_)) => return Some(known.dismissed()),
            Err(error) if error.is_transient() => tokio::time::sleep(Duration::from_secs(1)).await,
            Err(_) => break,
        }
    }
    None
}
