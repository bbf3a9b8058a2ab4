//! Gives each request an id, a line in the log, a count in the metrics and a `Server-Timing` header.

use std::time::{Duration, Instant};

use axum::{
    extract::{MatchedPath, Request},
    http::{HeaderValue, StatusCode, header},
    middleware::Next,
    response::Response,
};
use tracing::Instrument;

use super::keys::Tenant;
use crate::service::Trace;

/// Clients that ignore `Retry-After` come straight back, and refusing them at full speed would take the cores.
const REFUSAL_DELAY: Duration = Duration::from_millis(200);

/// What nginx logs for a client that left before its answer.
const CLIENT_GONE: u16 = 499;

/// Reports when it is dropped, which is all that happens if the client goes.
struct Report {
    id: String,
    method: &'static str,
    /// The route's pattern. Paths and queries can hold DICOM UIDs and file names, so they are not logged.
    route: String,
    tenant: Option<String>,
    status: u16,
    started: Instant,
}

impl Drop for Report {
    fn drop(&mut self) {
        let Self { id, method, route, tenant, status, started } = &*self;
        let time = started.elapsed();
        metrics::counter!("vesseltrack_http_requests_total", "method" => *method, "route" => route.clone(), "status" => status.to_string())
            .increment(1);
        metrics::histogram!("vesseltrack_http_request_seconds", "route" => route.clone()).record(time);
        let ms = time.as_micros() as f64 / 1000.0;
        // Under overload, a line for each refusal would take time from what can be served.
        if *status == 429 || super::probes::is_probe(route) && *status == 200 {
            tracing::debug!(request_id = id, method, route, status, ms, "request");
        } else {
            tracing::info!(request_id = id, method, route, status, ms, tenant, "request");
        }
    }
}

pub(super) async fn observe(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("unknown", MatchedPath::as_str).to_owned();
    observed(request, route, |request| next.run(request)).await
}

pub(super) async fn observed<B, F: Future<Output = Response>>(
    mut request: Request<B>,
    route: String,
    answer: impl FnOnce(Request<B>) -> F,
) -> Response {
    let given = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
    let is_plain = |id: &&str| (1..=128).contains(&id.len()) && id.bytes().all(|letter| letter.is_ascii_graphic());
    let methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
    let mut report = Report {
        id: given.filter(is_plain).map_or_else(crate::store::new_id, str::to_owned),
        method: methods.into_iter().find(|name| request.method() == name).unwrap_or("other"),
        route,
        tenant: None,
        status: CLIENT_GONE,
        started: Instant::now(),
    };
    let trace = Trace::default();
    request.extensions_mut().insert(trace.clone());

    let mut response = answer(request).instrument(tracing::info_span!("request", request_id = report.id)).await;
    if response.status() == StatusCode::TOO_MANY_REQUESTS {
        tokio::time::sleep(REFUSAL_DELAY).await;
    }
    report.status = response.status().as_u16();
    report.tenant = response.extensions_mut().remove().map(|Tenant(name)| name);

    let headers = response.headers_mut();
    for (name, value) in
        [("x-request-id", &report.id), ("server-timing", &server_timing(&trace, report.started.elapsed()))]
    {
        if let Ok(value) = HeaderValue::from_str(value) {
            headers.insert(name, value);
        }
    }
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    // Patients' images must not linger in a proxy or on a shared computer.
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

fn server_timing(trace: &Trace, total: Duration) -> String {
    let entry = |name: &str, time: Duration| format!("{name};dur={:.2}", time.as_secs_f64() * 1000.0);
    let stages = trace.stages().into_iter().map(|stage| {
        entry(stage.name, stage.time) + stage.was_cached.map_or("", |hit| if hit { ";desc=hit" } else { ";desc=miss" })
    });
    stages.chain([entry("total", total)]).collect::<Vec<_>>().join(", ")
}
