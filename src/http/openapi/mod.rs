//! The OpenAPI document, and the viewer that shows it without the internet.

mod examples;
mod generators;

use std::sync::Arc;

use axum::{
    Json, Router,
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use serde_json::{Value, json};
use utoipa::{OpenApi, ToResponse, ToSchema};

use super::{
    App,
    dicomweb::StoreReceipt,
    params::Segments,
    problem::{self, Problem, Result},
    values::Binary,
};
use crate::{Answer, Format};

#[derive(OpenApi)]
#[openapi(
    info(title = "vesseltrack", description = include_str!("overview.md")),
    components(schemas(Problem, Answer, Binary, Format, StoreReceipt))
)]
struct Root;

/// An image in a form.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the wire only")]
pub(super) struct UploadForm {
    #[schema(inline)]
    file: Binary,
}

/// An image in a form.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the wire only")]
pub(super) struct ImageForm {
    #[schema(inline)]
    image: Binary,
}

/// The answer, with the `Content-Type` of the format that was asked for
#[derive(ToResponse)]
#[expect(dead_code, reason = "describes the wire only")]
pub(super) enum Rendered {
    Geojson(#[content("application/geo+json")] Box<Answer>),
    Csv(#[content("text/csv")] String),
    Swc(#[content("text/plain")] String),
    Png(#[content("image/png")] Binary),
    DicomSr(#[content("application/dicom")] Binary),
    Pdf(#[content("application/pdf")] Binary),
}

/// Which of the routes that act for a tenant can give a refusal.
#[derive(Clone, Copy)]
enum Routes {
    All,
    /// Those that name an image or a job.
    WithId,
    /// Those whose body is a file.
    WithFile,
}

/// The refusals that routes share. A route's own annotation lists only what is peculiar to it.
const REFUSALS: [(&str, Routes, &str); 9] = [
    ("401", Routes::All, "The service has keys or an issuer, and neither a key nor a valid token was sent"),
    (
        "403",
        Routes::All,
        "The caller lacks the role, or on a service with no sign-in the origin or the host is foreign",
    ),
    ("404", Routes::WithId, "The tenant has no such image, tracing or job"),
    ("413", Routes::WithFile, "The body or the picture is over a limit"),
    ("415", Routes::WithFile, "The body is not an image, or not of a type that the route takes"),
    ("422", Routes::All, "The request is wrong, or the image is damaged"),
    ("429", Routes::All, "A lane is full, or too many large answers are unread; `Retry-After` says when to come back"),
    (
        "503",
        Routes::All,
        "The database or the object store is away, or the service is shutting down; see `Retry-After`",
    ),
    ("507", Routes::WithFile, "The storage is full"),
];

/// The document, generated from the routes.
pub(crate) fn document() -> Value {
    let routes = super::probe_routes().merge(super::tenant_routes());
    let mut document = json!(Root::openapi().merge_from(routes.into_openapi()));
    document["components"]["securitySchemes"] = json!({"key": {"type": "http", "scheme": "bearer"}});
    // On each route, this would make `openapi-python-client` demand a key although none may be needed.
    document["security"] = json!([{}, {"key": []}]);
    // utoipa does not carry an array's length into its schema.
    for bound in ["minItems", "maxItems"] {
        document["components"]["schemas"]["Point"]["oneOf"][0][bound] = json!(2);
    }
    document["components"]["schemas"]["StoreReceipt"]["additionalProperties"] = json!(true);
    generators::drop_empty_defaults(&mut document["components"]["schemas"]);
    generators::discriminate(&mut document["components"]["schemas"]);
    for (path, item) in members(&mut document["paths"]) {
        for (_, operation) in members(item) {
            if super::probes::is_probe(path) {
                operation["security"] = json!([]);
            } else {
                add_what_routes_share(path, operation);
            }
            generators::accept_any_image(operation);
            generators::drop_null_body(operation);
            examples::add(path, operation);
            for (status, response) in members(&mut operation["responses"]) {
                generators::offer_bytes(response);
                for (name, about) in headers_of(path, status) {
                    response["headers"][name] = json!({"description": about, "schema": {"type": "string"}});
                }
                if !status.starts_with(['2', '3']) && response.get("content").is_none() {
                    response["content"] =
                        json!({problem::MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}});
                }
            }
        }
    }
    document
}

/// Gives a route that acts for a tenant its `{id}` and its refusals.
fn add_what_routes_share(path: &str, operation: &mut Value) {
    let has_id = path.contains("{id}");
    let has_file = operation.pointer("/requestBody/content/application~1octet-stream").is_some();
    if has_id {
        let id = json!({"name": "id", "in": "path", "required": true, "schema": {"type": "string"}});
        let others = operation["parameters"].as_array().cloned().unwrap_or_default();
        operation["parameters"] = [id].into_iter().chain(others).collect();
    }
    for (status, routes, description) in REFUSALS {
        let applies = match routes {
            Routes::All => true,
            Routes::WithId => has_id,
            Routes::WithFile => has_file,
        };
        if applies && operation["responses"].get(status).is_none() {
            operation["responses"][status] = json!({"description": description});
        }
    }
    operation["responses"]["default"] = json!({"description": "Any other error"});
}

/// The headers that a client needs from an answer with this status.
fn headers_of(path: &str, status: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let headers = [
        (matches!(status, "201" | "202") && path.starts_with("/v1/"), ("Location", "The path of what was stored")),
        (
            matches!(status, "200" | "201") && path.ends_with("/tracing"),
            ("ETag", "Names this revision, for `If-Match`"),
        ),
        (matches!(status, "429" | "503"), ("Retry-After", "The seconds to wait")),
    ];
    headers.into_iter().filter_map(|(is_sent, header)| is_sent.then_some(header))
}

fn members(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

pub(super) fn routes(base_path: &str) -> Router<App> {
    let mut document = document();
    if !base_path.is_empty() {
        document["servers"] = json!([{"url": base_path}]);
    }
    let document = Arc::new(document);
    Router::new()
        .route("/openapi.json", get(async move || Json(&*document).into_response()))
        .route(
            "/docs",
            get(async |State(app): State<App>| Redirect::temporary(&format!("{}/docs/", app.config.base_path))),
        )
        .route("/docs/", get(async || viewer_file("")))
        .route("/docs/{file}", get(async |Segments(file): Segments<String>| viewer_file(&file)))
}

fn viewer_file(name: &str) -> Result<Response> {
    let config = utoipa_swagger_ui::Config::from("../openapi.json").validator_url("none").use_base_layout();
    let file = utoipa_swagger_ui::serve(name, Arc::new(config)).ok().flatten();
    let file =
        file.ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, format!("the API viewer has no file {name:?}")))?;
    let headers = [(header::CONTENT_TYPE, file.content_type), (header::CACHE_CONTROL, "max-age=3600".to_owned())];
    Ok((headers, file.bytes).into_response())
}
