//! Liveness, readiness and metrics. They need no key, and show nothing of a tenant.

use std::{sync::LazyLock, time::Duration};

use axum::{
    Json,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    App,
    problem::{Problem, Result},
};

const SECONDS: [f64; 15] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 120.0];

static METRICS: LazyLock<Option<PrometheusHandle>> =
    LazyLock::new(|| PrometheusBuilder::new().set_buckets(&SECONDS).and_then(PrometheusBuilder::install_recorder).ok());

/// Starts recording metrics. Their samples are folded into buckets now and then, or they would pile up unscraped.
pub(crate) fn record_metrics() {
    let Some(metrics) = &*METRICS else { return };
    super::meanings::describe();
    tokio::spawn(async {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            metrics.run_upkeep();
        }
    });
}

pub(super) fn is_probe(path: &str) -> bool {
    matches!(path, "/healthz" | "/readyz" | "/metrics")
}

/// A probe's good news.
#[derive(Serialize, ToSchema)]
pub(super) struct Health {
    /// Always `ok`.
    status: &'static str,
    version: &'static str,
}

const HEALTHY: Health = Health { status: "ok", version: env!("CARGO_PKG_VERSION") };

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "operation", responses((status = 200, description = "It is", body = Health)))]
pub(super) async fn healthz() -> Json<Health> {
    Json(HEALTHY)
}

/// Whether requests should be sent here
#[utoipa::path(get, path = "/readyz", tag = "operation",
    responses(
        (status = 200, description = "They should", body = Health),
        (status = 503, description = "It is shutting down, or the database or the object store is away; `detail` says which"),
    ),
)]
pub(super) async fn readyz(State(app): State<App>) -> Result<Json<Health>> {
    let reasons = if app.service.is_stopping() {
        vec!["the service is shutting down".to_owned()]
    } else {
        app.service.store.check().await.iter().filter_map(|part| part.as_ref().err()).map(ToString::to_string).collect()
    };
    if reasons.is_empty() {
        Ok(Json(HEALTHY))
    } else {
        Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, reasons.join("; ")))
    }
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "operation",
    responses((status = 200, description = "The text exposition format", content_type = "text/plain", body = String)),
)]
pub(super) async fn get_metrics(State(app): State<App>) -> impl IntoResponse {
    app.service.measure();
    let text = METRICS.as_ref().map(PrometheusHandle::render).unwrap_or_default();
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text)
}
