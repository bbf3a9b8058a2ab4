//! Gives each request an id, a line in the log, a count in the metrics and a `Server-Timing` header.

use std::{
    cell::RefCell,
    collections::HashMap,
    fmt::Write,
    time::{Duration, Instant},
};

use axum::{
    extract::{MatchedPath, Request},
    http::{HeaderName, HeaderValue, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use metrics::{Counter, Histogram, SharedString};
use tracing::Instrument;

use super::{access::Tenant, problem::Problem};
use crate::service::{Stage, Trace};

/// Clients that ignore `Retry-After` come straight back, and refusing them at full speed would take the cores.
const REFUSAL_DELAY: Duration = Duration::from_millis(200);

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const SERVER_TIMING: HeaderName = HeaderName::from_static("server-timing");

/// What nginx logs for a client that left before its answer.
const CLIENT_GONE: u16 = 499;

/// A method, a route and a status.
type Labels = (&'static str, SharedString, u16);

thread_local! {
    /// The metrics of requests. Looking them up by name takes a tenth of a refusal's time.
    static METERS: RefCell<HashMap<Labels, (Counter, Histogram)>> = RefCell::default();
}

/// Reports when it is dropped, which is all that happens if the client goes.
struct Report {
    id: String,
    method: &'static str,
    /// The route's pattern. Paths and queries can hold DICOM UIDs and file names, so they are not logged.
    route: SharedString,
    tenant: Option<String>,
    status: u16,
    started: Instant,
}

impl Report {
    fn of<B>(request: &Request<B>, route: SharedString) -> Self {
        let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok());
        let is_plain = |id: &&str| (1..=128).contains(&id.len()) && id.bytes().all(|letter| letter.is_ascii_graphic());
        let methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
        Self {
            id: given.filter(is_plain).map_or_else(crate::store::new_id, str::to_owned),
            method: methods.into_iter().find(|name| request.method() == name).unwrap_or("other"),
            route,
            tenant: None,
            status: CLIENT_GONE,
            started: Instant::now(),
        }
    }

    fn finish(mut self, mut response: Response, stages: &[Stage]) -> Response {
        self.status = response.status().as_u16();
        self.tenant = response.extensions_mut().remove().map(|Tenant(name)| name);

        let headers = response.headers_mut();
        for (name, value) in [(REQUEST_ID, &self.id), (SERVER_TIMING, &server_timing(stages, self.started.elapsed()))] {
            if let Ok(value) = HeaderValue::from_str(value) {
                headers.insert(name, value);
            }
        }
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        // Patients' images must not linger in a proxy or on a shared computer.
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        response
    }
}

impl Drop for Report {
    fn drop(&mut self) {
        let Self { id, method, route, tenant, status, started } = &*self;
        let (time, status) = (started.elapsed(), *status);
        METERS.with_borrow_mut(|meters| {
            let (count, seconds) = meters.entry((method, route.clone(), status)).or_insert_with(|| {
                let (route, status) = (("route", route.clone()), ("status", status.to_string().into()));
                (
                    metrics::counter!(
                        "vesseltrack_http_requests_total",
                        &[("method", (*method).into()), route.clone(), status]
                    ),
                    metrics::histogram!("vesseltrack_http_request_seconds", &[route]),
                )
            });
            count.increment(1);
            seconds.record(time);
        });
        let route: &str = route;
        let ms = time.as_micros() as f64 / 1000.0;
        // Under overload, a line for each refusal would take time from what can be served.
        if status == 429 || super::probes::is_probe(route) && status == 200 {
            tracing::debug!(request_id = id, method, route, status, ms, "request");
        } else {
            tracing::info!(request_id = id, method, route, status, ms, tenant, "request");
        }
    }
}

pub(super) async fn observe(mut request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("unknown", MatchedPath::as_str).to_owned();
    let (report, trace) = (Report::of(&request, route.into()), Trace::default());
    request.extensions_mut().insert(trace.clone());
    let response = next.run(request).instrument(tracing::info_span!("request", request_id = report.id)).await;
    if response.status() == StatusCode::TOO_MANY_REQUESTS {
        tokio::time::sleep(REFUSAL_DELAY).await;
    }
    report.finish(response, &trace.stages())
}

/// The same for a request that is refused unread.
pub(super) async fn refuse<B>(request: Request<B>, route: &'static str, problem: Problem) -> Response {
    let report = Report::of(&request, route.into());
    // By the time that the body is dropped it has come, so the connection can stay open.
    let _body = request.into_body();
    tokio::time::sleep(REFUSAL_DELAY).await;
    report.finish(problem.into_response(), &[])
}

fn server_timing(stages: &[Stage], total: Duration) -> String {
    let mut header = String::with_capacity(40 * (1 + stages.len()));
    let entries = stages.iter().map(|stage| (stage.name, stage.time, stage.was_cached));
    for (name, time, was_cached) in entries.chain([("total", total, None)]) {
        let (comma, hundredths) = (if header.is_empty() { "" } else { ", " }, (time.as_micros() as u64 + 5) / 10);
        let cache = was_cached.map_or("", |hit| if hit { ";desc=hit" } else { ";desc=miss" });
        let _ = write!(header, "{comma}{name};dur={}.{:02}{cache}", hundredths / 100, hundredths % 100);
    }
    header
}
