//! The numbers of an eye, on the sample retina.

use image::imageops;
use serde_json::{Value, json};
use vesseltrack::{Format, Scene, Spacing, Task};

use crate::drawing::*;
use crate::retina::on_prepared;
use crate::sample::*;

fn eye(answer: &Value) -> &Value {
    assert_eq!(answer["eyes"].as_array().unwrap().len(), 1);
    &answer["eyes"][0]
}

fn measured(answer: &Value, name: &str) -> f64 {
    number(&eye(answer)["measurements"][name])
}

#[test]
fn the_sample_is_a_good_left_eye_with_a_healthy_eyes_numbers() {
    let found = eye(&PLAIN);
    assert_eq!(
        [&found["side"], &found["quality"]["grade"], &found["micrometres_from"]],
        ["left", "good", "disc-diameter"]
    );
    assert!(gap(place(&found["disc"]), DISC) < 10.0 && gap(place(&found["fovea"]), FOVEA) < 12.0, "{found}");
    let usual = [
        ("avr", 0.55..0.85),
        ("crae_um", 110.0..200.0),
        ("crve_um", 170.0..290.0),
        ("artery_tortuosity", 1.0..1.3),
        ("fractal_dimension", 1.3..1.6),
        ("vessel_density", 0.06..0.16),
    ];
    for (name, range) in usual {
        assert!(range.contains(&measured(&PLAIN, name)), "{name} in {found}");
    }
    assert!((measured(&PLAIN, "avr") - measured(&PLAIN, "crae_px") / measured(&PLAIN, "crve_px")).abs() < 0.002);
}

#[test]
fn trees_start_at_the_edge_of_the_disc_and_the_calibres_vessels_lie_in_zone_b() {
    let disc = &eye(&PLAIN)["disc"];
    let radii = |at: &Point| gap(*at, place(disc)) / number(&disc["radius"]);
    let roots = lines(&PLAIN).filter(|line| line["properties"].get("parent").is_none());
    assert!(roots.filter(|root| (0.9..1.1).contains(&radii(&vertices(root)[0]))).count() >= 6);
    let used = eye(&PLAIN)["calibre_segments"].as_array().unwrap();
    let behind: Vec<_> = lines(&PLAIN).filter(|line| used.contains(&line["properties"]["segment"])).collect();
    assert!(behind.len() == used.len() && used.len() >= 8);
    for (kind, count) in [("artery", "arteries_used"), ("vein", "veins_used")] {
        let starts = behind.iter().map(|line| &line["properties"]).filter(|it| !used.contains(&it["parent"]));
        assert_eq!(starts.filter(|it| it["kind"] == kind).count() as f64, measured(&PLAIN, count), "{kind}");
    }
    assert!(behind.iter().all(|line| vertices(line).iter().any(|at| (1.99..3.01).contains(&radii(at)))));
}

#[test]
fn no_twig_is_wider_than_the_great_veins() {
    let answer = on_prepared(Task::Trees, &json!({}));
    let disc = &eye(&answer)["disc"];
    for line in lines(&answer).filter(|line| gap(vertices(line)[0], place(disc)) > 2.0 * number(&disc["radius"])) {
        let widest =
            line["properties"]["width"].as_array().unwrap().iter().filter_map(Value::as_f64).fold(0.0, f64::max);
        assert!(widest < 24.0, "segment {} is {widest} wide", line["properties"]["segment"]);
    }
}

#[test]
fn a_mirror_swaps_the_side_and_keeps_the_numbers() {
    let mirrored = auto(imageops::flip_horizontal(&*SMALL));
    assert_eq!(eye(&mirrored)["side"], "right");
    for name in
        ["avr", "crae_px", "crve_px", "artery_tortuosity", "vein_tortuosity", "fractal_dimension", "vessel_density"]
    {
        assert!((measured(&mirrored, name) / measured(&PLAIN, name) - 1.0).abs() < 0.08, "{name}");
    }
}

#[test]
fn a_disc_that_is_half_in_view_is_placed_and_one_out_of_view_is_left_out() {
    let without_left = |columns: u32| auto(imageops::crop_imm(&*SMALL, columns, 0, SIDE - columns, SIDE).to_image());
    let (half, whole) = (without_left(DISC[0] as u32 - 8), &eye(&PLAIN)["disc"]);
    let [x, y] = place(&eye(&half)["disc"]);
    assert!(gap([x + DISC[0].floor() - 8.0, y], place(whole)) < 0.3 * number(&whole["radius"]), "{}", eye(&half));

    let none = without_left(170);
    assert!(
        ["disc", "side", "micrometres_from"].iter().all(|member| eye(&none).get(member).is_none()),
        "{}",
        eye(&none)
    );
    assert!(eye(&none)["measurements"].get("avr").is_none() && measured(&none, "vessel_density") > 0.04);
    assert!(["no-disc", "no-side"].iter().all(|code| codes(&none).contains(code)));
    assert!(eye(&none)["quality"]["reasons"].as_array().unwrap().contains(&json!("disc-not-in-view")));
}

#[test]
fn the_grade_falls_before_the_numbers_go_wrong() {
    let darkened = |share: f32| {
        image::RgbImage::from_fn(SIDE, SIDE, |x, y| {
            SMALL[(x, y)].0.map(|level| (f32::from(level) * share + 0.5) as u8).into()
        })
    };
    let steps = [
        ("blurred", [0.6, 1.2, 2.5].map(|sigma| imageops::blur(&*SMALL, sigma))),
        ("dark", [0.5, 0.2, 0.07].map(darkened)),
    ];
    for (reason, pictures) in steps {
        let answers = pictures.map(auto);
        for answer in answers.iter().filter(|answer| eye(answer)["quality"]["grade"] == "good") {
            for name in ["avr", "crae_px", "crve_px"] {
                assert!((measured(answer, name) / measured(&PLAIN, name) - 1.0).abs() < 0.1, "{reason}: {name}");
            }
        }
        let quality = &eye(&answers[2])["quality"];
        assert!(
            quality["grade"] == "poor" && quality["reasons"].as_array().unwrap().contains(&json!(reason)),
            "{quality}"
        );
        assert!(codes(&answers[2]).contains(&"poor-quality"));
    }
}

#[test]
fn micrometres_come_from_a_spacing_unless_that_was_typed_in_micrometres() {
    let with =
        |size: f64| Scene::new(scene_of(SMALL.clone()).picture().clone().with_spacing(Spacing { x: size, y: size }));
    let scene = with(0.022);
    let output = run(&scene, Task::Trees, &json!({})).unwrap();
    let answer: Value = serde_json::from_slice(&rendered(&scene, output.clone(), Format::Geojson)).unwrap();
    assert_eq!(eye(&answer)["micrometres_from"], "pixel-spacing");
    assert!((measured(&answer, "crve_um") - 22.0 * measured(&answer, "crve_px")).abs() < 0.3);

    let table = String::from_utf8(rendered(&scene, output, Format::Summary)).unwrap();
    let [names, cells] = [0, 1].map(|row| table.lines().nth(row).unwrap().split(',').collect::<Vec<_>>());
    assert_eq!((names[0], table.lines().count()), ("image", 2));
    for (name, value) in eye(&answer)["measurements"].as_object().unwrap() {
        assert_eq!(cells[names.iter().position(|column| column == name).unwrap()], value.to_string());
    }

    let mistyped = ask(&with(22.0), Task::Trees, &json!({}));
    assert!(mistyped["warnings"][0]["detail"].as_str().unwrap().contains("micrometres"));
    assert_eq!(measured(&mistyped, "crve_um"), measured(&PLAIN, "crve_um"));
}
