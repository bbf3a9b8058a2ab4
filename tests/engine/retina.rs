//! The sample retina.

use std::sync::{Arc, LazyLock};

use serde_json::{Value, json};
use vesseltrack::{Control, DecodeOptions, Format, Picture, Prepared, Request, Scene, Task};

use crate::drawing::*;

/// On the upper temporal artery.
pub const SEED: [u32; 2] = [300, 437];
pub const TIP: [u32; 2] = [700, 228];

static RETINA: LazyLock<(Scene, Arc<Prepared>)> = LazyLock::new(|| {
    let scene =
        Scene::new(Picture::decode(include_bytes!("../../assets/retina.jpg"), &DecodeOptions::default()).unwrap());
    let prepared =
        scene.prepare(&scene.plan(&Request::cost_picture()).unwrap().recipes()[0], &Control::default()).unwrap();
    (scene, Arc::new(prepared))
});

pub fn on_prepared(task: Task, body: &Value) -> Value {
    let (scene, prepared) = &*RETINA;
    let plan = scene.plan(&Request::parse(task, body.to_string().as_bytes()).unwrap()).unwrap();
    let output = plan.run(scene, std::slice::from_ref(prepared), &Control::default()).unwrap();
    serde_json::from_slice(&rendered(scene, output, Format::Geojson)).unwrap()
}

#[test]
fn a_retina_gets_the_learned_cost_on_green_and_a_drawing_gets_ridge() {
    let answer = on_prepared(Task::Tracks, &json!({"seeds": [SEED], "tips": [TIP]}));
    let cost = &answer["parameters"]["cost"];
    assert_eq!([&cost["kind"], &cost["channel"], &cost["polarity"]], ["learned", "green", "dark"]);
    assert!((number(&answer["parameters"]["grid"]["scale"]) - 540.0 / 1400.0).abs() < 0.01);
    assert_eq!(answer["features"][0]["properties"]["status"], "ok");
    let crack = drawing([60, 40], 0.05, &[segment([0.0, 9.0], [60.0, 30.0])]);
    assert_eq!(ask(&crack, Task::Trees, &json!({}))["parameters"]["cost"]["kind"], "ridge");
}

#[test]
fn auto_finds_the_disc_and_trees_that_leave_it() {
    let answer = on_prepared(Task::Trees, &json!({"strategy": "auto"}));
    let disc =
        answer["features"].as_array().unwrap().iter().find(|feature| feature["properties"]["role"] == "disc").unwrap();
    let centre: Point = serde_json::from_value(disc["geometry"]["coordinates"].clone()).unwrap();
    assert!(gap(centre, [225.0, 640.0]) < 60.0, "{centre:?}");
    let long =
        answer["trees"].as_array().unwrap().iter().filter(|tree| number(&tree["measurements"]["length_px"]) > 1000.0);
    assert!(long.count() >= 4);
    assert!(answer["features"].as_array().unwrap().iter().any(|feature| feature["properties"]["role"] == "crossing"));
}

#[test]
fn the_answer_is_the_same_on_any_number_of_threads_and_whatever_is_cached() {
    let body = json!({"groups": [{"seed": SEED, "tips": [TIP, [900, 700]]}, {"seed": TIP, "tips": [[600, 150]]}]});
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let fresh = Scene::new(RETINA.0.picture().clone());
    assert_eq!(pool.install(|| ask(&fresh, Task::Trees, &body)), on_prepared(Task::Trees, &body));
}

#[test]
fn a_resumed_front_gives_the_track_that_a_fresh_one_gives() {
    let line_with = |tip, resume, exact| {
        let body = json!({"seeds": [SEED], "tips": [tip], "resume": resume, "exact": exact});
        vertices(&on_prepared(Task::Tracks, &body)["features"][0])
    };
    let line = |tip, resume| line_with(tip, resume, false);
    // Without shortcuts the two are equal, though the kept front has first been marched part of the way.
    line_with([318, 385], true, true);
    assert_eq!(line_with(TIP, true, true), line_with(TIP, false, true));

    // With them, a pixel is the right bound. A fresh front is fenced in by scouts from its tip, and a kept one cannot
    // be, because its next tip is unknown. So the two accept other nodes beside the vessel, and the descent feels that.
    let (fresh, before) = (line(TIP, false), RETINA.1.bytes());
    assert!(worst(&line(TIP, true), &fresh) < 1.0);
    // These are on bare background, far from each other, where the front must first be let off its leash.
    for tip in [[700, 700], [1150, 900]] {
        assert!(gap(*line(tip, true).last().unwrap(), tip.map(f64::from)) < 12.0);
    }
    assert!(worst(&line(TIP, true), &fresh) < 1.0);
    assert!(RETINA.1.bytes() > before);
}
