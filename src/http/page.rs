//! The page, embedded in the binary. Its addresses are all relative, so it works under any base path.

use axum::{Json, Router, extract::State, http::header, response::IntoResponse, routing::get};

use super::{App, oidc::SignIn, problem::Result};

/// The page may load its own files and call its own service, and nothing else but where it gets a token.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'; connect-src 'self'";

macro_rules! files {
    ($($name:literal,)+) => {
        &[
            // A left eye, by Mikael Häggström (2014), CC0.
            ("/sample.jpg", include_bytes!("../../assets/retina.jpg")),
            $((concat!("/", $name), include_bytes!(concat!("../../web/", $name))),)+
        ]
    };
}

/// Each route with its content.
const FILES: &[(&str, &[u8])] = files![
    "css/controls.css",
    "css/layout.css",
    "css/panels.css",
    "css/viewer.css",
    "css/visits.css",
    "icon.svg",
    "js/csv.js",
    "js/dom.js",
    "js/geometry.js",
    "js/journal/acts.js",
    "js/journal/difference.js",
    "js/journal/journal.js",
    "js/journal/preview.js",
    "js/journal/refusals.js",
    "js/journal/requests.js",
    "js/journal/sender.js",
    "js/journal/steps.js",
    "js/journal/tracing.js",
    "js/main.js",
    "js/notices.js",
    "js/panels/account.js",
    "js/panels/comparison.js",
    "js/panels/corrections.js",
    "js/panels/downloads.js",
    "js/panels/frames.js",
    "js/panels/intake.js",
    "js/panels/layers.js",
    "js/panels/library.js",
    "js/panels/numbers.js",
    "js/panels/plot.js",
    "js/panels/refusals.js",
    "js/panels/search.js",
    "js/panels/settings.js",
    "js/panels/shortcuts.js",
    "js/panels/table.js",
    "js/panels/toolbar.js",
    "js/panels/window.js",
    "js/service/api.js",
    "js/service/credentials.js",
    "js/service/error.js",
    "js/service/http.js",
    "js/service/identity.js",
    "js/service/key.js",
    "js/service/sign-in.js",
    "js/state.js",
    "js/storage.js",
    "js/viewer/camera.js",
    "js/viewer/gestures.js",
    "js/viewer/hits.js",
    "js/viewer/lines.js",
    "js/viewer/markers.js",
    "js/viewer/picture.js",
    "js/viewer/red-free.js",
    "js/viewer/tool.js",
    "js/viewer/window.js",
    "js/visits/changes.js",
    "js/visits/choice.js",
    "js/visits/dialog.js",
    "js/visits/stage.js",
    "js/visits/warp.js",
    "js/work/corrections.js",
    "js/work/drafts.js",
    "js/work/edits.js",
    "js/work/eye.js",
    "js/work/files.js",
    "js/work/history.js",
    "js/work/images.js",
    "js/work/inherited.js",
    "js/work/live-wire.js",
    "js/work/models.js",
    "js/work/quantities.js",
    "js/work/spacing.js",
    "js/work/study-table.js",
    "js/work/study.js",
    "js/work/syncing.js",
    "js/work/vessels.js",
];

pub(super) fn routes() -> Router<App> {
    let router = Router::new()
        .route("/", get(index))
        .route("/sign-in.json", get(async |State(app)| sign_in(&app).await.map(Json)));
    FILES.iter().fold(router, |router, &(path, content)| {
        let headers = [(header::CONTENT_TYPE, media_type(path)), (header::CONTENT_SECURITY_POLICY, POLICY)];
        router.route(path, get((headers, content)))
    })
}

async fn index(State(app): State<App>) -> impl IntoResponse {
    let endpoint =
        sign_in(&app).await.ok().flatten().and_then(|it| url::Url::parse(&it.addresses.token_endpoint?).ok());
    let origin = endpoint.map(|url| format!(" {}", url.origin().ascii_serialization())).unwrap_or_default();
    let headers = [
        (header::CONTENT_TYPE, media_type("index.html").to_owned()),
        (header::CONTENT_SECURITY_POLICY, format!("{POLICY}{origin}")),
    ];
    (headers, &include_bytes!("../../web/index.html")[..])
}

/// How the page signs a person in, if it does. It is for the page alone, and no part of the API.
async fn sign_in(app: &App) -> Result<Option<SignIn>> {
    match &app.config.issuer {
        Some(issuer) => issuer.sign_in().await,
        None => Ok(None),
    }
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("jpg") => "image/jpeg",
        _ => "text/html; charset=utf-8",
    }
}
