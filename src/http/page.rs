//! The page, embedded in the binary. Its addresses are all relative, so it works under any base path.

use axum::{Router, http::header, routing::get};

use super::App;

/// The page may load its own files and call its own service, and nothing else.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

macro_rules! files {
    ($($name:literal,)+) => {
        &[
            ("/", include_bytes!("../../web/index.html")),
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
    "js/panels/settings.js",
    "js/panels/shortcuts.js",
    "js/panels/table.js",
    "js/panels/toolbar.js",
    "js/panels/window.js",
    "js/service/api.js",
    "js/service/error.js",
    "js/service/http.js",
    "js/service/identity.js",
    "js/service/key.js",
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
    FILES.iter().fold(Router::new(), |router, &(path, content)| {
        let headers = [(header::CONTENT_TYPE, media_type(path)), (header::CONTENT_SECURITY_POLICY, POLICY)];
        router.route(path, get((headers, content)))
    })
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
