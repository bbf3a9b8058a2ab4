//! Examples that work as they stand, once the sample retina has been uploaded.

use serde_json::{Map, Value, json};

/// The id that `assets/retina.jpg` gets on any service.
const SAMPLE_IMAGE: &str = "8b006fe8ee6e402bce6332c788b21b17";

/// Each route's JSON bodies by name. The first is the one that the viewer offers.
fn bodies(operation: &str) -> Vec<(&'static str, Value)> {
    let (seed, bend, tip) = (json!([556, 328]), json!([700, 228]), json!([995, 430]));
    match operation {
        "post_tracks" => vec![
            ("two-clicks", json!({"seeds": [seed], "tips": [tip]})),
            ("through-a-waypoint", json!({"seeds": [[300, 437]], "via": [seed], "tips": [tip], "snap": 8})),
        ],
        "post_trees" => vec![
            ("whole-eye", json!({"strategy": "auto"})),
            ("from-one-seed", json!({"strategy": "per-seed", "groups": [{"seed": seed, "tips": [bend, tip]}]})),
        ],
        "post_field" => {
            vec![("on-a-coarse-grid", json!({"seeds": [seed], "grid": {"scale": 0.1, "orientations": 16}}))]
        }
        "post_comparison" => {
            vec![("with-itself", json!({"before": SAMPLE_IMAGE, "after": SAMPLE_IMAGE, "points": [seed]}))]
        }
        "post_import" => {
            vec![("a-study", json!({"study_uid": "2.25.1"})), ("an-order", json!({"accession_number": "A1"}))]
        }
        "start_tracing" => vec![("whole-eye", json!({}))],
        "edit_tracing" => vec![
            ("a-wrong-kind", json!({"edits": [{"op": "set-kind", "tree": 0, "kind": "vein"}]})),
            (
                "a-vessel-anew",
                json!({"edits": [{"op": "remove", "segment": 0}, {"op": "add", "seed": seed, "tip": tip}]}),
            ),
            (
                "a-track",
                json!({"edits": [{"op": "add-track", "seed": seed, "via": [bend], "tip": tip, "name": "Arcade"}]}),
            ),
            ("undo-all", json!({"edits": [{"op": "revert", "revision": 1}]})),
        ],
        _ => Vec::new(),
    }
}

/// A picture that can be typed: a plain PGM with one dark line across it.
fn typed_picture() -> String {
    let row = |level: &str| vec![level; 32].join(" ") + "\n";
    format!("P2 32 20 9\n{}{}{}", row("8").repeat(9), row("3").repeat(2), row("8").repeat(9))
}

pub(super) fn add(path: &str, operation: &mut Value) {
    let named = bodies(operation["operationId"].as_str().unwrap_or_default());
    if let Some(body) = operation.pointer_mut("/requestBody/content/application~1json").filter(|_| !named.is_empty()) {
        let examples = named.into_iter().map(|(name, value)| (name.to_owned(), json!({"value": value})));
        body["examples"] = examples.collect::<Map<_, _>>().into();
    }
    if let Some(body) = operation.pointer_mut("/requestBody/content/image~1*") {
        body["examples"] = json!({"a-line": {"summary": "A tiny PGM with one line", "value": typed_picture()}});
    }
    for parameter in operation.get_mut("parameters").and_then(Value::as_array_mut).into_iter().flatten() {
        match (parameter["in"].as_str(), parameter["name"].as_str()) {
            (Some("path"), Some("id")) if path.starts_with("/v1/images") => {
                parameter["description"] = "The image's id. The example is what `assets/retina.jpg` gets".into();
                parameter["example"] = SAMPLE_IMAGE.into();
            }
            (Some("path"), Some("id")) => parameter["description"] = "The `id` in the 202 that made the job".into(),
            (Some("path"), Some("name")) => parameter["example"] = "cost".into(),
            (Some("path"), Some("n")) => parameter["example"] = 0.into(),
            _ => {}
        }
    }
}
