//! The HTTP interface. Handlers translate between the wire and the [`Service`], and hold no mathematics and no SQL.

mod access;
mod body;
mod comparisons;
mod dicomweb;
mod encoding;
mod excel;
mod images;
mod jobs;
mod keys;
mod meanings;
mod observe;
mod oidc;
mod openapi;
mod origin;
mod outflow;
mod page;
mod params;
mod people;
mod prefer;
mod probes;
mod problem;
mod quantities;
mod search;
mod server;
mod shedding;
mod socket;
mod tracings;
mod tracking;
mod upload;
mod values;

use std::{sync::Arc, time::Duration};

use axum::{
    Router,
    extract::{Request, State},
    http::{Extensions, HeaderMap, Method, StatusCode, Uri, Version, header},
    middleware::{from_fn, from_fn_with_state},
    response::{IntoResponse, Redirect, Response},
};
use tower::ServiceExt;
use tower_http::{
    CompressionLevel,
    catch_panic::CatchPanicLayer,
    compression::{CompressionLayer, Predicate, predicate::SizeAbove},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use self::problem::Problem;
pub(crate) use self::{
    keys::{DEFAULT_TENANT, Keys},
    oidc::{Claims, Issuer, PageClient, TenantOf},
    openapi::document,
    probes::record_metrics,
    server::serve,
};
use crate::{
    service::{Service, ServiceError},
    store::timestamp,
};

/// Who may call, and how.
#[derive(Clone)]
pub(crate) struct Config {
    pub(crate) keys: Keys,
    pub(crate) issuer: Option<Arc<Issuer>>,
    pub(crate) allowed_hosts: Vec<String>,
    pub(crate) cors_origins: Vec<String>,
    /// Empty, or with a slash in front and none behind.
    pub(crate) base_path: String,
    pub(crate) max_json: usize,
    pub(crate) client_timeout: Duration,
}

impl Config {
    /// Whether a request needs neither a key nor a token.
    pub(crate) fn is_open(&self) -> bool {
        self.keys.is_empty() && self.issuer.is_none()
    }
}

#[derive(Clone)]
pub(crate) struct App {
    pub(crate) service: Arc<Service>,
    pub(crate) config: Arc<Config>,
}

/// The routes that act for a tenant.
fn tenant_routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(images::upload_image, images::list_images))
        .routes(routes!(images::get_image, images::delete_image))
        .routes(routes!(images::add_frame))
        .routes(routes!(images::get_preview))
        .routes(routes!(images::get_levels))
        .routes(routes!(images::get_cost))
        .routes(routes!(tracking::post_auto))
        .routes(routes!(tracking::post_tracks))
        .routes(routes!(tracking::post_trees))
        .routes(routes!(tracking::post_field))
        .routes(routes!(
            tracings::start_tracing,
            tracings::get_tracing,
            tracings::edit_tracing,
            tracings::delete_tracing
        ))
        .routes(routes!(tracings::list_revisions))
        .routes(routes!(tracings::send_tracing))
        .routes(routes!(tracings::get_summary))
        .routes(routes!(comparisons::post_comparison))
        .routes(routes!(quantities::list_quantities))
        .routes(routes!(people::get_me))
        .routes(routes!(people::list_audit))
        .routes(routes!(jobs::post_import))
        .routes(routes!(jobs::list_jobs))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(jobs::get_result))
        .routes(routes!(jobs::get_events))
        .routes(routes!(dicomweb::store_instances))
        .routes(routes!(dicomweb::store_study_instances))
}

fn probe_routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(probes::healthz))
        .routes(routes!(probes::readyz))
        .routes(routes!(probes::get_metrics))
}

/// Everything, under the base path. A request meets the layers from the last to the first.
fn router(app: App) -> Router {
    let mut routes = Router::from(tenant_routes())
        .route_layer(from_fn_with_state(app.clone(), outflow::count))
        .route_layer(from_fn(excel::rewrite))
        .route_layer(from_fn(encoding::inflate))
        .route_layer(from_fn_with_state(app.clone(), access::authenticate))
        .route_layer(from_fn_with_state(app.clone(), origin::check_origin))
        .merge(probe_routes())
        .merge(openapi::routes(&app.config.base_path))
        .merge(page::routes())
        .fallback(async |uri: Uri| no_route(uri.path()))
        .method_not_allowed_fallback(async |method: Method| {
            let detail = format!("this route does not take {method}; the Allow header lists what it takes");
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, detail)
        })
        .layer(CatchPanicLayer::custom(|_| Problem::from(ServiceError::Fault).into_response()))
        .layer(from_fn_with_state(app.clone(), origin::check_host));
    if !app.config.cors_origins.is_empty() {
        routes = routes.layer(origin::cors(&app.config));
    }
    let compression =
        CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(SizeAbove::new(1024).and(is_text));
    let routes = routes.layer(compression).layer(from_fn(observe::observe)).with_state(app.clone());
    if app.config.base_path.is_empty() {
        routes
    } else {
        Router::new().fallback(strip_base_path).with_state((app, routes))
    }
}

/// Probes also answer outside the base path, since they do not come through the proxy.
async fn strip_base_path(State((app, routes)): State<(App, Router)>, mut request: Request) -> Response {
    let (base, path) = (&app.config.base_path, request.uri().path());
    if path == base {
        return Redirect::temporary(&format!("{base}/")).into_response();
    }
    let whole = request.uri().path_and_query().map_or("", |whole| whole.as_str());
    match whole.strip_prefix(base).filter(|rest| rest.starts_with('/')).and_then(|rest| rest.parse().ok()) {
        Some(rest) => *request.uri_mut() = rest,
        None if probes::is_probe(path) => {}
        None => {
            return Problem::new(StatusCode::NOT_FOUND, format!("{path} is outside the base path {base}"))
                .into_response();
        }
    }
    routes.oneshot(request).await.into_response()
}

fn no_route(path: &str) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, format!("there is no route {path}; /docs lists the routes"))
}

/// Pictures are compressed already, fields gain little for much time, and events must not wait in a buffer.
fn is_text(_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions) -> bool {
    let kind = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    !kind.starts_with("text/event-stream")
        && ["text/", "json", "javascript", "xml"].iter().any(|part| kind.contains(part))
}
