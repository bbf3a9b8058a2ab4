//! Clicks, options, fields and refusals.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use vesseltrack::{Control, Error, FieldName, Output, Request, Scene, Task};

use crate::drawing::*;

fn two_lines() -> Scene {
    drawing([160, 120], 0.02, &[segment([0.0, 20.0], [160.0, 20.0]), segment([0.0, 100.0], [160.0, 100.0])])
}

#[test]
fn a_click_beside_a_vessel_snaps_onto_it_unless_snapping_is_off() {
    let line = vertices(&track(&two_lines(), [20, 23], [140, 17], json!({})));
    assert!(line.iter().all(|point| (point[1] - 20.0).abs() < 0.6), "{line:?}");
    let line = vertices(&track(&two_lines(), [20.25, 23.0], [140, 17], json!({"snap": 0})));
    assert_eq!([line[0], line[line.len() - 1]], [[20.25, 23.0], [140.0, 17.0]]);
}

#[test]
fn a_track_over_bare_background_is_weak() {
    let scene = two_lines();
    for kind in ["ridge", "vesselness", "uniform", "learned"] {
        let status = |tip: [u32; 2]| {
            track(&scene, [20, 20], tip, json!({"cost": {"kind": kind}}))["properties"]["status"].clone()
        };
        assert_eq!([status([140, 20]), status([40, 70]), status([30, 100])], ["ok", "weak", "weak"], "{kind}");
    }
}

#[test]
fn a_long_track_whose_tip_is_far_out_on_bare_background_is_weak() {
    let scene = drawing([400, 80], 0.02, &[segment([0.0, 20.0], [400.0, 20.0])]);
    assert_eq!(track(&scene, [10, 20], [380, 65], json!({}))["properties"]["status"], "weak");
}

#[test]
fn a_waypoint_sends_the_track_the_long_way_round() {
    let ring = curve(|t| [50.0 + 30.0 * (TAU * t).cos(), 50.0 + 30.0 * (TAU * t).sin()]);
    let scene = drawing([100, 100], 0.01, std::slice::from_ref(&ring));
    let long = vertices(&track(&scene, [80, 50], [50, 80], json!({"via": [[50, 20], [20, 50]]})));
    assert!((length(&long) / (0.75 * TAU * 30.0) - 1.0).abs() < 0.02 && worst(&long, &ring) < 1.0);
}

#[test]
fn a_waypoint_beside_the_vessel_or_on_a_twig_adds_no_spur_and_one_on_a_hairpin_is_kept() {
    let vessel = segment([0.0, 60.0], [160.0, 60.0]);
    let scene = drawing([160, 120], 0.02, &[vessel.clone(), segment([110.0, 60.0], [116.0, 90.0])]);
    for via in [[60, 66], [60, 70], [60, 45], [60, 85], [113, 75]] {
        let line = vertices(&track(&scene, [20, 60], [140, 60], json!({"via": [via]})));
        assert!(worst(&line, &vessel) < 1.5 && (length(&line) - 120.0).abs() < 1.0, "{via:?}: {}", length(&line));
    }
    let meant = vertices(&track(&scene, [20, 60], [140, 60], json!({"via": [[60, 70]], "snap": 0})));
    assert!(distance([60.0, 70.0], &meant) < 1.0);

    let hairpin = curve(|t| [60.0 + 7.0 * (TAU * t / 2.0).cos(), 110.0 - 80.0 * (TAU * t / 2.0).sin().sqrt()]);
    let scene = drawing([120, 120], 0.02, std::slice::from_ref(&hairpin));
    let line = vertices(&track(&scene, [67, 100], [53, 100], json!({"via": [[60, 30]]})));
    assert!(distance([60.0, 30.0], &line) < 2.5);
}

#[test]
fn every_tip_gets_a_feature_from_its_nearest_seed_even_duplicates_corners_and_seeds() {
    let body = json!({"seeds": [[20, 20], [20, 100]], "tips": [[90, 100], [90, 100], [20, 20], [160, 0], [0, 120]]});
    let found = features(&two_lines(), Task::Tracks, &body);
    let indices: Vec<_> = found.iter().map(|it| [&it["properties"]["tip"], &it["properties"]["seed"]]).collect();
    assert_eq!(json!(indices), json!([[0, 1], [1, 1], [2, 0], [3, 0], [4, 1]]));
    assert_eq!((vertices(&found[2]).len(), number(&found[2]["properties"]["distance"])), (2, 0.0));
    assert!(found[2]["properties"]["measurements"].as_object().unwrap().values().all(Value::is_number));
}

#[test]
fn parameters_repeat_the_run() {
    let (scene, mut body) = (two_lines(), json!({"seeds": [[20, 22]], "tips": [[90, 99]], "model": {"kind": "MIXED"}}));
    let first = ask(&scene, Task::Tracks, &body);
    body.as_object_mut().unwrap().extend(first["parameters"].as_object().unwrap().clone());
    assert_eq!(ask(&scene, Task::Tracks, &body), first);
}

#[test]
fn flat_and_tiny_pictures_give_weak_tracks() {
    for size in [[1, 1], [1, 5000], [40, 30], [3, 2]] {
        for kind in ["ridge", "vesselness", "score", "learned"] {
            let (scene, options) = (
                paint(size, 0.0, |_| 0.4),
                json!({"cost": {"kind": kind}, "model": {"kind": "mixed"}, "grid": {"orientations": 8}}),
            );
            assert_eq!(
                track(&scene, [0, 0], [size[0], size[1].min(30)], options.clone())["properties"]["status"],
                "weak",
                "{size:?} {kind}"
            );
            assert_eq!(features(&scene, Task::Trees, &options), [] as [Value; 0]);
        }
    }
}

#[test]
fn the_ends_of_every_range_give_an_answer() {
    let scene = drawing([40, 30], 0.02, &[segment([0.0, 10.0], [40.0, 20.0])]);
    for corner in 0..32 {
        let end = |bit: u32, ends: [f64; 2]| ends[corner >> bit & 1];
        let model = json!({"kind": "data-driven", "xi": end(0, [0.001, 10.0]), "zeta": end(1, [0.01, 1.0]), "epsilon": 0.01, "lambda": end(2, [1e-9, 1000.0])});
        let cost =
            json!({"contrast": end(3, [0.0, 1e5]), "power": end(2, [10.0, 0.1]), "scales": [end(0, [0.5, 16.0])]});
        let feature = track(
            &scene,
            [4, 11],
            [36, 19],
            json!({"model": model, "cost": cost, "grid": {"orientations": end(4, [6.0, 128.0])}}),
        );
        let line = feature["properties"]["status"] != "unreachable";
        assert_eq!(feature["geometry"]["type"], if line { "LineString" } else { "Point" });
        assert!(!feature["geometry"].to_string().contains("null"), "{model}");
    }
}

#[test]
fn the_uniform_reference_cases_hold_through_a_request() {
    let reference: Value = serde_json::from_str(include_str!("../data/solver.json")).unwrap();
    let node = |node: &Value| json!({"x": number(&node[0]) + 0.5, "y": number(&node[1]) + 0.5, "theta": number(&node[2]) * TAU / 32.0});
    let tips: Vec<Value> = reference["probes"].as_array().unwrap().iter().map(node).collect();
    for (case, gear) in [(0, "forward"), (1, "symmetric")] {
        let body = json!({"seeds": [node(&reference["seed"])], "tips": tips, "snap": 0, "model": {"gear": gear, "xi": 0.1, "zeta": 0.1}});
        for (probe, feature) in features(&paint([61, 45], 0.0, |_| 0.5), Task::Tracks, &body).iter().enumerate() {
            let ratio =
                number(&feature["properties"]["distance"]) / number(&reference["cases"][case]["distances"][probe]);
            assert!((ratio - 1.0).abs() < 1e-4, "{gear} {probe}: {ratio}");
        }
    }
}

#[test]
fn fields_have_their_shape_and_agree_with_each_other_and_with_a_track() {
    let scene = drawing([40, 30], 0.02, &[segment([0.0, 10.5], [40.0, 10.5])]);
    // With only 8 directions, the rays that look for branches share their layers with the line and find some on it. V
    // would then rise in every direction, which is not what is tested here, so the request says that there are none.
    let options = json!({"seeds": [[5.5, 10.5]], "snap": 0, "bifurcations": [], "grid": {"orientations": 8}, "cost": {"contrast": 30, "power": 2}, "model": {"xi": 0.1, "zeta": 0.1}});
    let field = |name, shape: &str| {
        let Output::Npy(file) = run(&scene, Task::Field(name), &options).unwrap() else { panic!("not a field") };
        let (header, values) = file.split_at(10 + usize::from(file[8]));
        assert!(
            header.starts_with(b"\x93NUMPY")
                && String::from_utf8_lossy(header).contains(shape)
                && header.len() % 64 == 0
        );
        values.as_chunks().0.iter().map(|&bytes| f64::from(f32::from_le_bytes(bytes))).collect::<Vec<_>>()
    };
    let [score, vesselness, cost, distance] =
        [FieldName::Score, FieldName::Vesselness, FieldName::Cost, FieldName::Distance]
            .map(|name| field(name, "(30, 40, 8)"));
    let on_line = (10 * 40 + 35) * 8;
    assert!(
        score[on_line] < -0.01
            && score[on_line + 4] == score[on_line]
            && vesselness[on_line] > 0.5
            && vesselness[on_line + 2] < 0.1
    );
    assert!(cost.iter().zip(&vesselness).all(|(cost, v)| (cost - 1.0 / (1.0 + 30.0 * v * v)).abs() < 1e-6));
    let tracked = number(&track(&scene, [5.5, 10.5], [35.5, 10.5], options.clone())["properties"]["distance"]);
    assert!((distance[on_line] - tracked).abs() < 1e-5);
    let metric = field(FieldName::Metric, "(30, 40, 8, 6)");
    assert!(metric.iter().zip([0.01, 0.0, 1.0, 0.0, 0.0, 1.0]).all(|(got, wanted)| (got - wanted).abs() < 1e-6));
}

#[test]
fn a_refusal_names_the_member_the_value_and_what_is_allowed() {
    let scene = two_lines();
    for (change, words) in [
        (json!({"sedes": 1}), &["sedes", "seeds"][..]),
        (json!({"cost": {"kind": "ridges"}}), &["cost.kind", "ridges", "vesselness"]),
        (json!({"cost": {"knd": 1}}), &["knd", "contrast"]),
        (json!({"model": {"xi": -1}}), &["model.xi", "-1", "0.001"]),
        (json!({"model": {"xi": "x"}}), &["model.xi", "\"x\"", "a number"]),
        (json!({"grid": {"orientations": 7}}), &["grid.orientations", "7", "even"]),
        (json!({"tips": [[1, 2], [100, 150]]}), &["tips[1]", "150", "120", "swapped"]),
        (json!({"tips": [1, 2, 3, 4]}), &["tips[0]", "[[x, y]"]),
        (json!({"tips": []}), &["tips", "at least one"]),
        (json!({"tips": [[1, 2], [3, 4]], "via": [[5, 6]]}), &["via", "2 tips"]),
    ] {
        let mut body = json!({"seeds": [[1, 1]], "tips": [[2, 2]]});
        body.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        let Err(Error::Invalid(detail)) = run(&scene, Task::Tracks, &body) else { panic!("{change} was accepted") };
        assert!(words.iter().all(|word| detail.contains(word)), "{detail}");
    }
}

#[test]
fn a_grid_past_the_budget_is_refused_with_a_scale_that_fits() {
    let check = |scale: f64| {
        let request = Request::parse(Task::Trees, json!({"grid": {"scale": scale}}).to_string().as_bytes()).unwrap();
        two_lines().plan(&request).unwrap().check_memory(100_000_000)
    };
    let Err(Error::TooLarge(detail)) = check(16.0) else { panic!("accepted") };
    let advised: f64 = detail.rsplit(' ').nth(2).unwrap().parse().unwrap();
    assert!(check(advised).is_ok() && check(1.2 * advised).is_err(), "{detail}");
}

#[test]
fn cancelling_ends_a_request() {
    let control = Control::default();
    control.cancel();
    assert_eq!(two_lines().answer(&Request::parse(Task::Trees, b"").unwrap(), &control).err(), Some(Error::Cancelled));
}
