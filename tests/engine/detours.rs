//! Two clicks on a broken vessel that has a long loop round the break.

use std::f64::consts::PI;

use serde_json::{Value, json};
use vesseltrack::{Scene, Task};

use crate::drawing::*;

/// The clicks are 100 pixels apart, and 215 by the loop.
fn broken(gap: f64) -> Scene {
    let vessel = [segment([0.0, 110.0], [160.0, 110.0])];
    let bypass = [curve(|t| [50.0 + 60.0 * t, 110.0 - 80.0 * (PI * t).sin().powi(2)])];
    paint([160, 130], 0.02, |point| {
        let straight = if (point[0] - 80.0).abs() < gap / 2.0 { 0.0 } else { ink(point, &vessel, 1.5) };
        0.7 - 0.35 * straight.max(ink(point, &bypass, 1.5))
    })
}

fn clicks(scene: &Scene, mut options: Value) -> Value {
    options["seeds"] = json!([[30, 110]]);
    options["tips"] = json!([[130, 110]]);
    options["grid"]["scale"] = json!(1);
    options["cost"]["kind"] = json!("learned");
    ask(scene, Task::Tracks, &options)
}

fn span(answer: &Value) -> f64 {
    length(&vertices(&answer["features"][0]))
}

#[test]
fn a_short_break_is_crossed_and_the_parameters_repeat_the_run() {
    let mut mended = 0;
    for scene in [6.0, 8.0, 10.0].map(broken) {
        let (steep, answer) = (clicks(&scene, json!({"cost": {"power": 2}})), clicks(&scene, json!({})));
        assert_eq!(clicks(&scene, answer["parameters"].clone()), answer);
        if answer != steep {
            assert!(span(&steep) > 200.0 && span(&answer) < 105.0, "{} and {}", span(&steep), span(&answer));
            assert_eq!(number(&answer["parameters"]["cost"]["power"]), 1.0);
            mended += 1;
        }
    }
    assert!(mended > 0);
}

#[test]
fn a_long_way_round_is_kept_when_it_is_the_only_vessel() {
    let answer = clicks(&broken(30.0), json!({}));
    assert!(span(&answer) > 200.0, "{}", span(&answer));
    assert_eq!(number(&answer["parameters"]["cost"]["power"]), 2.0);
}
