//! Taking back one revision among others.

use super::*;

fn undo(revision: usize) -> Value {
    json!([{"op": "undo", "revision": revision}])
}

fn branch(x: u32) -> Value {
    json!({"op": "add", "seed": [x, 100.5], "tip": [x, 150]})
}

/// What edits can change, whatever numbers the segments have.
fn content(tracing: &Tracing) -> Value {
    let segments = &tracing.graph.segments;
    let line = |it: &Segment| format!("{:?}", (&it.line, it.parent.map(|parent| segments[parent].line.poses[0].at)));
    let mut lines: Vec<String> = segments.iter().map(line).collect();
    lines.sort();
    let names: Vec<_> = tracing.corrections.names.values().collect();
    json!([
        lines,
        tracing.graph.crossings.len(),
        tracing.tracks.len(),
        names,
        tracing.spacing,
        tracing.findings.stored()
    ])
}

#[test]
fn an_undo_leaves_what_the_later_edit_alone_would_have_made() {
    let kind = |segment: u32| json!({"op": "set-kind", "segment": segment, "kind": "vein"});
    let remove = |segment: u32| json!({"op": "remove", "segment": segment});
    let twig = json!({"op": "add", "seed": [140.5, 120.5], "tip": [140, 190]});
    let flip = json!({"op": "set-kind", "tree": 0, "kind": "vein"});
    for (mine, theirs) in [
        (kind(1), kind(2)),
        (remove(3), kind(1)),
        (remove(0), kind(3)),
        (remove(1), branch(30)),
        (branch(30), twig.clone()),
        (branch(30), flip.clone()),
        (flip, remove(2)),
        (json!({"op": "set-parent", "segment": 1, "parent": 3}), twig),
        (json!({"op": "set-disc", "x": 20, "y": 100, "radius": 12}), json!({"op": "set-fovea", "x": 90, "y": 90})),
        (json!({"op": "set-spacing", "x": 0.01}), json!({"op": "set-name", "tree": 1, "name": "b"})),
        (json!({"op": "add-track", "seed": [5, 5], "tip": [50, 5], "name": "a"}), remove(1)),
        (json!({"op": "retrace"}), json!({"op": "add-track", "seed": [5, 5], "tip": [50, 5], "name": "a"})),
    ] {
        let mut history = History::new();
        history.edit(json!([mine])).unwrap();
        let both = history.edit(json!([theirs])).unwrap();
        let undone = history.edit(undo(2)).unwrap_or_else(|refusal| panic!("{mine} under {theirs}: {refusal}"));
        assert!(content(&undone) == content(&History::new().edit(json!([theirs])).unwrap()), "{mine} under {theirs}");
        assert!(content(&history.edit(undo(4)).unwrap()) == content(&both), "{mine} redone over {theirs}");
    }
}

#[test]
fn a_kind_is_taken_back_from_both_halves_of_a_segment_that_was_cut_since() {
    let mut history = History::new();
    history.edit(json!([{"op": "set-kind", "segment": 0, "kind": "vein"}])).unwrap();
    history.edit(json!([branch(30)])).unwrap();
    let undone = history.edit(undo(2)).unwrap();
    let veins = undone.graph.segments.iter().filter(|it| it.line.is(Kind::Vein)).map(|it| it.number);
    assert_eq!(veins.collect::<Vec<_>>(), [5], "only the new branch keeps the kind that it was made with");
}

#[test]
fn an_undo_that_would_erase_a_later_edit_is_refused() {
    let name = |tree: u32, name: &str| json!({"op": "set-name", "tree": tree, "name": name});
    let alone = json!({"op": "add", "seed": [120, 20], "tip": [190, 20]});
    let disc = |x: u32| json!({"op": "set-disc", "x": x, "y": 100, "radius": 12});
    for (mine, theirs) in [
        (name(0, "a"), name(0, "b")),
        (disc(20), disc(30)),
        (alone.clone(), name(2, "b")),
        (alone.clone(), json!({"op": "set-kind", "tree": 2, "kind": "vein"})),
        (alone, json!({"op": "add", "seed": [150, 20], "tip": [150, 50]})),
        (json!({"op": "remove", "segment": 1}), json!({"op": "remove", "segment": 0})),
        (json!({"op": "retrace"}), name(3, "b")),
        (json!({"op": "retrace"}), disc(30)),
    ] {
        let mut history = History::new();
        history.edit(json!([mine])).unwrap();
        history.edit(json!([theirs])).unwrap();
        let refusal = history.edit(undo(2)).map(|it| shape(&it)).expect_err(&format!("{mine} under {theirs}"));
        assert!(refusal.to_string().contains("a later edit"));
    }
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn undoing_every_edit_from_the_last_on_passes_through_the_same_answers(edits in prop::collection::vec(any_edit(), 1..12)) {
        let mut history = History::new();
        let mut answers = vec![history.latest().answer()];
        answers.extend(edits.iter().filter_map(|edit| history.edit(json!([edit])).ok()).map(|it| it.answer()));
        for revision in (2..=answers.len()).rev() {
            prop_assert!(history.edit(undo(revision)).unwrap().answer() == answers[revision - 2]);
        }
        prop_assert_eq!(history.latest().corrections.count, 0);
    }
}
