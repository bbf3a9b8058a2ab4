//! Tracks beside the trees, and tracing anew.

use super::*;

fn track() -> Value {
    json!({"op": "add-track", "seed": [20, 100.5], "via": [[60, 100.5]], "tip": [60, 150], "name": "Arcade"})
}

fn tracks_of(answer: &Value) -> Vec<&Value> {
    let properties = answer["features"].as_array().unwrap().iter().map(|it| &it["properties"]);
    properties.filter(|it| it.get("track").is_some()).collect()
}

#[test]
fn a_track_is_one_line_that_keeps_its_points_and_changes_no_tree_and_no_number() {
    let mut history = History::new();
    let tracked = history.edit(json!([track(), {"op": "set-spacing", "x": 0.01}])).unwrap();
    let (answer, plain) =
        (json!(tracked.answer()), History::new().edit(json!([{"op": "set-spacing", "x": 0.01}])).unwrap());
    assert_eq!((&tracked.graph, &answer["eyes"]), (&plain.graph, &json!(plain.answer())["eyes"]));
    let [line] = tracks_of(&answer)[..] else { panic!() };
    assert_eq!((&line["name"], &line["track"]["via"]), (&json!("Arcade"), &json!([[60.0, 100.5]])));
    assert!((line["measurements"]["length_mm"].as_f64().unwrap() - 0.895).abs() < 0.01);

    let (number, tree) = (&line["segment"], &line["tree"]);
    let crossing = json!({"op": "add", "seed": [60, 130], "tip": [90, 170]});
    let moved = json!({"op": "move-track", "segment": number, "seed": [20, 30], "tip": [40, 30]});
    let edited = history.edit(json!([crossing, {"op": "set-kind", "tree": tree, "kind": "vein"}, moved])).unwrap();
    let answer = json!(edited.answer());
    let [line] = tracks_of(&answer)[..] else { panic!() };
    assert_eq!([&line["segment"], &line["name"], &line["kind"]], [number, &json!("Arcade"), &json!("vein")]);
    assert_eq!(line["measurements"]["length_px"], 20.0);
    let joined = history.edit(json!([{"op": "set-parent", "segment": 1, "parent": number}]));
    assert!(joined.unwrap_err().to_string().contains("is a track"));
    assert!(history.edit(json!([{"op": "remove", "segment": number}])).unwrap().tracks.is_empty());
}

#[test]
fn a_picture_with_only_tracks_has_no_numbers_and_says_so() {
    let edits = json!([{"op": "remove", "tree": 0}, {"op": "remove", "tree": 1}, track()]);
    let answer = json!(History::new().edit(edits).unwrap().answer());
    assert_eq!((&answer["eyes"], answer.get("measurements")), (&json!([]), None));
    assert_eq!(answer["warnings"][0]["code"], "only-tracks");
}

#[test]
fn tracing_anew_keeps_tracks_and_spacing_gives_new_numbers_and_can_be_undone() {
    let mut history = History::new();
    let name = json!({"op": "set-name", "tree": 0, "name": "a"});
    let old =
        history.edit(json!([track(), name, {"op": "set-spacing", "x": 0.01}, {"op": "remove", "tree": 1}])).unwrap();
    let new = history.edit(json!([{"op": "retrace"}])).unwrap();
    assert_eq!((&new.tracks, new.spacing, new.graph.segments.len()), (&old.tracks, old.spacing, 4));
    assert_eq!(new.corrections.names.values().collect::<Vec<_>>(), ["Arcade"]);
    assert!(history.edit(json!([{"op": "remove", "segment": 0}])).unwrap_err().to_string().contains("no segment 0"));
    assert!(history.edit(json!([{"op": "undo", "revision": 2}])).unwrap_err().to_string().contains("traced anew"));
    assert_eq!(history.edit(json!([{"op": "undo", "revision": 3}])).unwrap().answer(), old.answer());

    let mut history = History::new();
    history.edit(json!([{"op": "remove", "tree": 1}, {"op": "retrace"}])).unwrap();
    assert!(!history.answer(2).is_corrected());
}
