//! Edits on a tracing that is drawn by its corners. Its grid is its image, so a vertex at 10 is at 10.5 in an answer.

mod tracks;
mod undo;

use std::collections::HashSet;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::Error;
use crate::analysis::answer::Route;
use crate::analysis::subjects::specialist;
use crate::analysis::{METHOD, Tuning};
use crate::geometry::polyline::{Pose, resample};
use crate::geometry::{Frame, GridPoint};
use crate::options::{Body, EditsRequest, Point, Request, Subject};
use crate::vessels::{Forest, Kind, Line, Segment, Status, Verdict, crossings};

const FRAME: Frame = Frame { image: [200, 200], working: [200, 200], aspect: crate::geometry::Aspect::SQUARE };

fn line(corners: impl Iterator<Item = GridPoint>) -> Line {
    let poses = resample(&corners.map(|at| Pose { at, theta: 0.0 }).collect::<Vec<_>>(), 1.0);
    let kind = Some(Verdict { kind: Kind::Artery, confidence: 0.7 });
    Line {
        widths: vec![Some(3.0); poses.len()],
        calibres: vec![3.0; poses.len()],
        clarities: vec![50.0; poses.len()],
        poses,
        ends: None,
        support: 1.0,
        status: Status::Ok,
        kind,
    }
}

/// Its tracks are straight, and it finds every vessel 5 pixels wide.
struct Ruler;

impl Tools for Ruler {
    fn frame(&self) -> Frame {
        FRAME
    }

    fn track(&self, seed: Point, via: &[Point], tip: Point) -> Result<Option<Line>, Error> {
        Ok(Some(line([&[seed], via, &[tip]].concat().into_iter().map(|point| FRAME.to_grid(point.position())))))
    }

    fn gauge(&self, poses: &[Pose]) -> Line {
        Line {
            widths: vec![Some(5.0); poses.len()],
            calibres: vec![5.0; poses.len()],
            clarities: vec![50.0; poses.len()],
            ..line(poses.iter().map(|it| it.at))
        }
    }

    fn review(&self, _: &mut dyn Findings, _: &Graph) {}

    fn provenance(&self) -> Provenance {
        Provenance::of([crate::nets::Weights::Retina])
    }
}

/// The revisions of a tracing as the service keeps them.
struct History {
    revisions: Vec<Draft>,
    pool: Pool,
}

impl History {
    /// Tree 0 runs along y = 100 and forks at x = 100. Tree 1 crosses it at x = 50.3.
    fn new() -> Self {
        Self::of_method(METHOD)
    }

    fn of_method(method: u32) -> Self {
        let segment = |number, tree, parent, corners: [[f32; 2]; 2]| {
            Segment::new(line(corners.into_iter().map(|[x, y]| GridPoint::new(x, y))), number, tree, parent)
        };
        let segments = vec![
            segment(0, 0, None, [[10.0, 100.0], [100.0, 100.0]]),
            segment(1, 0, Some(0), [[100.0, 100.0], [180.0, 60.0]]),
            segment(2, 0, Some(0), [[100.0, 100.0], [180.0, 140.0]]),
            segment(3, 1, None, [[50.3, 20.4], [50.3, 180.4]]),
        ];
        let quality = json!({"grade": "good", "reasons": []});
        let outline = json!({"centre": {"x": 100, "y": 100}, "reaches": [150, 150, 150]});
        let eye =
            json!({"centre": {"x": 100, "y": 100}, "area": 40000, "unit": 1, "quality": quality, "outline": outline});
        let tracing = Tracing {
            parameters: Options { subject: Some(Subject::Retina), ..Options::default() },
            graph: Graph { frame: FRAME, segments, crossings: vec![GridPoint::new(50.3, 100.0)] },
            tracks: Vec::new(),
            findings: specialist(Some(Subject::Retina), &Tuning::default()).restore(json!({"eyes": [eye]})).unwrap(),
            provenance: Provenance { method, ..Provenance::of([]) },
            spacing: None,
            extent: 200.0,
            warnings: Vec::new(),
            corrections: Corrections::default(),
        };
        let mut history = Self { revisions: Vec::new(), pool: Pool::default() };
        history.keep(&tracing, None);
        history
    }

    fn keep(&mut self, tracing: &Tracing, remark: Option<Warning>) {
        let draft = tracing.freeze(self.revisions.len() as u32 + 1, self.pool.clone(), remark).unwrap();
        self.pool.0.extend(&draft.vertices);
        self.revisions.push(draft);
        assert_eq!(self.answer(self.revisions.len()), self.revisions[self.revisions.len() - 1].answer);
    }

    fn revision(&self, number: usize) -> Option<Tracing> {
        Some(Tracing::load(&self.revisions.get(number.checked_sub(1)?)?.document, &self.pool).unwrap())
    }

    fn answer(&self, number: usize) -> Answer {
        let Draft { document, digest, .. } = &self.revisions[number - 1];
        Stored { document, digest }.answer(&self.pool).unwrap()
    }

    fn latest(&self) -> Tracing {
        self.revision(self.revisions.len()).unwrap()
    }

    fn edit(&mut self, edits: Value) -> Result<Tracing, Error> {
        let request = EditsRequest::parse(edits.to_string().as_bytes())?;
        let search = |(index, request): (usize, Request)| {
            let Body::Tracks { seeds, via, tips, .. } = request.body else {
                return (index, Found::Trees(self.revision(1).unwrap().into()));
            };
            let line = Ruler.track(seeds[0], &via, tips[0]).unwrap();
            let route =
                Route { seed: seeds[0], via, tip: tips[0], model: request.options.model, cost: request.options.cost };
            (
                index,
                Found::Track { route: route.into(), line: line.into(), frame: FRAME, provenance: Provenance::of([]) },
            )
        };
        let finds: Vec<_> = self.latest().searches(&request)?.into_iter().map(search).collect();
        let found: Vec<_> = finds.iter().map(|(index, found)| (*index, found)).collect();
        let supplies =
            Supplies { tools: Some(&Ruler), earlier: &|number| Ok(self.revision(number as usize)), found: &found };
        self.latest().request_for(&request, &supplies)?;
        let (edited, remark) = self.latest().edited(&request, &supplies)?;
        self.keep(&edited, remark);
        let loaded = self.latest();
        assert_eq!((&loaded.graph, &loaded.corrections), (&edited.graph, &edited.corrections));
        assert_eq!((loaded.findings.stored(), loaded.answer()), (edited.findings.stored(), edited.answer()));
        assert_is_a_forest(&edited);
        Ok(edited)
    }
}

/// Each segment's number, tree and parent's number.
fn shape(tracing: &Tracing) -> Vec<(usize, usize, Option<usize>)> {
    let segments = &tracing.graph.segments;
    segments.iter().map(|it| (it.number, it.tree, it.parent.map(|parent| segments[parent].number))).collect()
}

fn assert_is_a_forest(tracing: &Tracing) {
    let segments = &tracing.graph.segments;
    assert_eq!(segments.iter().map(|it| it.number).collect::<HashSet<_>>().len(), segments.len());
    assert!(segments.is_sorted_by_key(|it| it.tree));
    for (index, Segment { line, tree, parent, .. }) in segments.iter().enumerate() {
        assert!(line.poses.len() >= 2 && line.widths.len() == line.poses.len());
        let (host, start) = match *parent {
            Some(parent) => (&segments[parent], segments[parent].line.poses.last()),
            None => segments.iter().find(|it| it.tree == *tree).map(|it| (it, it.line.poses.first())).unwrap(),
        };
        assert_eq!((host.tree, start.unwrap().at), (*tree, line.poses[0].at));
        let mut before = std::iter::successors(index.checked_sub(1), |&it| segments[it].parent);
        assert!(parent.is_none() || before.any(|it| Some(it) == *parent), "segment {index} is not under its parent");
    }
    let answer = tracing.answer();
    let count = |role| answer.features.iter().filter(|it| it.properties.role == Some(role)).count();
    let trees = answer.trees.as_deref().unwrap();
    assert_eq!(trees.iter().map(|it| it.tips).sum::<usize>(), count(crate::analysis::Role::Tip));
    assert_eq!(trees.iter().map(|it| it.segments).sum::<usize>(), segments.len() + tracing.tracks.len());
    assert_eq!(trees.len(), count(crate::analysis::Role::Seed));
}

#[test]
fn a_removed_trunk_leaves_its_branches_as_trees_and_one_track_joins_them_again() {
    let mut history = History::new();
    let cut = history.edit(json!([{"op": "remove", "segment": 0}])).unwrap();
    assert_eq!((shape(&cut), cut.graph.crossings.len()), (vec![(1, 0, None), (3, 1, None), (2, 2, None)], 0));
    let mended = history.edit(json!([{"op": "add", "seed": [10.5, 100.5], "tip": [101, 100]}])).unwrap();
    assert_eq!(shape(&mended), [(3, 1, None), (4, 3, None), (1, 3, Some(4)), (2, 3, Some(4))]);
    assert_eq!(mended.graph.crossings.len(), 1);
}

#[test]
fn a_new_vessel_leaves_where_it_parts_from_the_one_that_it_starts_on_and_has_its_kind() {
    let add = json!({"op": "add", "seed": [20, 101], "via": [[75, 100.5]], "tip": [75, 150]});
    let added = History::new().edit(json!([{"op": "set-kind", "tree": 0, "kind": "Vein"}, add])).unwrap();
    assert_eq!(
        shape(&added),
        [(0, 0, None), (4, 0, Some(0)), (1, 0, Some(4)), (2, 0, Some(4)), (5, 0, Some(0)), (3, 1, None)]
    );
    let branch = &added.graph.segments[4];
    assert!(branch.line.is(Kind::Vein) && !branch.is_double && (branch.line.length() - 50.0).abs() < 2.0);
}

#[test]
fn a_vessel_that_is_added_along_another_is_named_in_a_warning_until_it_goes() {
    let mut history = History::new();
    let is_warned = |tracing: Tracing| tracing.answer().warnings.iter().any(|it| it.code == "traced-twice");
    assert!(is_warned(history.edit(json!([{"op": "add", "seed": [20, 100], "tip": [40, 100]}])).unwrap()));
    assert!(!is_warned(history.edit(json!([{"op": "remove", "segment": 5}])).unwrap()));
}

#[test]
fn a_branch_that_is_moved_and_moved_back_has_its_own_line_again() {
    let mut history = History::new();
    let moved = history.edit(json!([{"op": "set-parent", "segment": 2, "parent": 3}])).unwrap();
    assert_eq!(shape(&moved), [(0, 0, None), (1, 0, Some(0)), (3, 1, None), (2, 1, Some(3)), (4, 1, Some(3))]);
    assert_eq!(moved.graph.segments[3].line.status, Status::Weak, "it crosses 50 pixels of nothing");
    let back = history.edit(json!([{"op": "set-parent", "segment": 2, "parent": 0}])).unwrap();
    assert_eq!(back.graph.segments[2], history.revision(1).unwrap().graph.segments[2]);
}

#[test]
fn the_disc_and_the_spacing_change_the_numbers_and_their_warnings() {
    let mut history = History::new();
    let disc = json!({"op": "set-disc", "x": 20.25, "y": "100", "radius": 12.5});
    let answer = json!(history.edit(json!([disc, {"op": "set-spacing", "x": 9}])).unwrap().answer());
    assert_eq!(answer["eyes"][0]["disc"], json!({"x": 20.25, "y": 100.0, "radius": 12.5}));
    let reasons = |answer: &Value| answer["eyes"][0]["quality"]["reasons"].clone();
    assert_eq!(
        [&json!(history.answer(1)), &answer].map(reasons),
        [json!(["disc-not-in-view", "few-vessels"]), json!(["few-vessels"])]
    );
    assert!(answer["warnings"].to_string().contains("given in micrometres"));
    let answer = json!(history.edit(json!([{"op": "set-spacing", "x": 0.05, "y": 0.1}])).unwrap().answer());
    let warnings = answer["warnings"].to_string();
    assert!(warnings.contains("pixel-shape") && !warnings.contains("implausible-spacing"), "{warnings}");
    assert_eq!(answer["trees"][1]["measurements"]["length_mm"], 16.0);
}

#[test]
fn a_bad_edit_is_named_by_its_index() {
    for (edit, words) in [
        (json!({"op": "remove", "segment": 9}), "no segment 9"),
        (json!({"op": "remove", "segment": 1, "tree": 0}), "either segment or tree"),
        (json!({"op": "remove", "segment": -1}), "a whole number"),
        (json!({"op": "set-name", "tree": 7, "name": "a"}), "no tree 7"),
        (json!({"op": "set-name", "tree": 0, "name": "a\nb"}), "control character"),
        (json!({"op": "set-parent", "segment": 0, "parent": 2}), "circle"),
        (json!({"op": "set-parent", "segment": 1}), "missing member `parent`"),
        (json!({"op": "set-kind", "tree": 0, "kind": "nerve"}), "artery, vein, unknown"),
        (json!({"op": "add", "seed": [5, 5], "tip": [5, 201]}), "tip is [5.0, 201.0], outside the image"),
        (json!({"op": "add", "seed": [5, 5], "tip": [5, 5]}), "same place"),
        (json!({"op": "set-disc", "x": 5, "y": 5, "radius": 0}), "radius is 0"),
        (json!({"op": "set-spacing", "x": 0}), "millimetres"),
        (json!({"op": "revert", "revision": 2}), "no revision 2"),
        (json!({"op": "undo", "revision": 1}), "is the start"),
        (json!({"op": "undo", "revision": 0}), "no revision 0"),
        (json!({"op": "move-track", "segment": 0, "seed": [5, 5], "tip": [9, 9]}), "no track that is segment 0"),
        (json!({"op": "add-track", "seed": [5, 5], "tip": [9, 9], "model": {"xi": 99}}), "model.xi is 99"),
        (json!({"op": "retrace", "options": {"snop": 1}}), "snop"),
        (json!({"op": "split"}), "set-kind"),
    ] {
        let refusal = History::new().edit(json!([{"op": "remove", "tree": 1}, edit])).unwrap_err().to_string();
        assert!(refusal.starts_with("edits[1]: ") && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn an_edit_that_draws_nothing_stores_no_vertices() {
    let mut history = History::new();
    let before = history.pool.0.len();
    history.edit(json!([{"op": "set-parent", "segment": 1, "parent": null}, {"op": "remove", "segment": 0}])).unwrap();
    assert_eq!(history.pool.0.len(), before);
}

/// A document with something changed, as another release might have written it.
fn rewritten(document: &[u8], change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut members = serde_json::from_reader(flate2::read::ZlibDecoder::new(document)).unwrap();
    change(&mut members);
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    serde_json::to_writer(&mut packer, &members).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_revision_gives_the_numbers_that_were_stored_and_not_those_of_todays_formulas() {
    let mut history = History::new();
    let places = ["/features/0/properties/measurements", "/trees/0/measurements", "/eyes/0/measurements"];
    let numbers = json!({"length_px": 1.5, "avr": 2.5});
    history.revisions[0].document = rewritten(&history.revisions[0].document, |it| {
        places.iter().for_each(|place| *it["answer"].pointer_mut(place).unwrap() = numbers.clone());
    });
    let answer = json!(history.answer(1));
    assert!(places.iter().all(|place| answer.pointer(place) == Some(&numbers)));

    let newer = rewritten(&history.revisions[0].document, |it| it["version"] = json!(3));
    assert!(Tracing::load(&newer, &history.pool).unwrap_err().to_string().contains("version 3, from a newer"));
}

#[test]
fn an_edit_takes_up_todays_method_and_warns_unless_that_was_asked_for() {
    let state = |answer: Answer| {
        let is_warned = answer.warnings.iter().any(|it| it.code == "method-changed");
        let width = answer.features[0].properties.measurements.as_ref().unwrap().get("mean_width_px").unwrap();
        (answer.provenance().method, width, is_warned, answer.is_corrected())
    };
    let (mut history, name) = (History::of_method(1), json!([{"op": "set-name", "tree": 0, "name": "a"}]));
    for edits in [json!([{"op": "remeasure"}]), name.clone(), json!([{"op": "revert", "revision": 1}])] {
        history.edit(edits).unwrap();
    }
    let expected =
        [(1, 3.0, false, false), (METHOD, 5.0, false, false), (METHOD, 5.0, false, true), (METHOD, 5.0, true, false)];
    assert_eq!([1, 2, 3, 4].map(|number| state(history.answer(number))), expected);

    for (method, width, is_warned) in [(1, 5.0, true), (METHOD, 3.0, false)] {
        let mut history = History::of_method(method);
        history.edit(name.clone()).unwrap();
        assert_eq!(state(history.answer(2)), (METHOD, width, is_warned, true));
    }
}

fn any_edit() -> impl Strategy<Value = Value> {
    // Points on this lattice often lie on lines that are there.
    let point = || (0..7u32, 0..7u32).prop_map(|(x, y)| [f64::from(x) * 25.0 + 25.5, f64::from(y) * 25.0 + 25.5]);
    prop_oneof![
        3 => (point(), point()).prop_map(|(seed, tip)| json!({"op": "add", "seed": seed, "tip": tip})),
        4 => (0..12, proptest::option::weighted(0.8, 0..12))
            .prop_map(|(segment, parent)| json!({"op": "set-parent", "segment": segment, "parent": parent})),
        2 => (0..12).prop_map(|segment| json!({"op": "remove", "segment": segment})),
        1 => (0..5).prop_map(|tree| json!({"op": "remove", "tree": tree})),
        1 => (0..12).prop_map(|segment| json!({"op": "set-kind", "segment": segment, "kind": "vein"})),
        1 => (0..5, "\\PC{0,5}").prop_map(|(tree, name)| json!({"op": "set-name", "tree": tree, "name": name})),
        1 => (point(), 1..60).prop_map(|([x, y], radius)| json!({"op": "set-disc", "x": x, "y": y, "radius": radius})),
        1 => (point(), point()).prop_map(|(seed, tip)| json!({"op": "add-track", "seed": seed, "tip": tip})),
        3 => (2..8).prop_map(|revision| json!({"op": "undo", "revision": revision})),
        1 => (1..6).prop_map(|revision| json!({"op": "revert", "revision": revision})),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn random_edits_keep_a_forest_and_revert_gives_back_the_same_bytes(
        requests in prop::collection::vec(prop::collection::vec(any_edit(), 1..3), 1..20),
    ) {
        let mut history = History::new();
        let bytes = |tracing: &Tracing| serde_json::to_vec(&(tracing.answer(), tracing.corrections.count)).unwrap();
        let mut answers = vec![bytes(&history.latest())];
        for edits in requests {
            match history.edit(json!({"edits": edits})) {
                Ok(edited) => answers.push(bytes(&edited)),
                Err(refusal) => prop_assert!(refusal.to_string().starts_with("edits[")),
            }
        }
        for (index, answer) in answers.iter().enumerate() {
            let reverted = history.edit(json!([{"op": "revert", "revision": index + 1}])).unwrap();
            prop_assert!(bytes(&reverted) == *answer);
        }
    }
}

#[test]
fn crossings_that_are_found_round_an_edit_are_those_of_the_whole() {
    let slanted = |at: f64| json!({"op": "add", "seed": [at, 3], "tip": [at + 31.7, 197]});
    let edited = History::new().edit(json!([slanted(7.1), slanted(41.3), slanted(120.9)])).unwrap();
    let mut forest = Forest::default();
    edited.graph.segments.iter().for_each(|it| forest.add(&it.line.poses, &vec![0.0; it.line.poses.len()], 0.0, None));
    let apart = |at: &GridPoint| at.distance(GridPoint::new(100.0, 100.0)) > 3.0;
    let whole: Vec<GridPoint> = crossings(&forest, &forest.nearby()).iter().map(|it| it.at).filter(apart).collect();
    assert_eq!((edited.graph.crossings.len(), whole.len()), (6, 6));
    assert!(whole.iter().all(|at| edited.graph.crossings.iter().any(|found| found.distance(*at) < 0.01)));
}
