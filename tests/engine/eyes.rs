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
        let passes =
            |line: &&&Value| vertices(line).windows(2).any(|step| (radii(&step[0]) < 2.0) != (radii(&step[1]) < 2.0));
        let entering = behind.iter().filter(|line| line["properties"]["kind"] == kind).filter(passes).count();
        assert!((4.0..=entering as f64 + 2.0).contains(&measured(&PLAIN, count)), "{entering} of kind {kind}");
    }
    // One that leaves the field of view before the zone is measured where it was last seen.
    let is_at_edge = |at: &Point| gap(*at, [f64::from(SIDE) / 2.0; 2]) > 0.47 * f64::from(SIDE);
    assert!(
        behind.iter().all(|line| vertices(line).iter().any(|at| (1.99..3.01).contains(&radii(at)) || is_at_edge(at)))
    );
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
    for name in ["artery_tortuosity", "vein_tortuosity"] {
        assert!((measured(&none, name) - measured(&PLAIN, name)).abs() < 0.01, "{name}");
    }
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

fn interval(answer: &Value, name: &str) -> [f64; 2] {
    [0, 1].map(|end| number(&eye(answer)["intervals"][name][end]))
}

#[test]
fn every_number_but_the_counts_lies_in_its_interval() {
    for (name, value) in eye(&PLAIN)["measurements"].as_object().unwrap() {
        if value.is_u64() {
            assert!(eye(&PLAIN)["intervals"].get(name).is_none(), "{name}");
        } else {
            let [low, high] = interval(&PLAIN, name);
            assert!(low < number(value) && number(value) < high, "{name}");
        }
    }
}

#[test]
fn an_eye_whose_upper_trunks_are_out_of_view_is_not_good_and_its_interval_allows_for_them() {
    let top = DISC[1] as u32 - 10;
    let cut = auto(image::RgbImage::from_fn(SIDE, SIDE, |x, y| if y < top { [0; 3].into() } else { SMALL[(x, y)] }));
    assert!(number(&eye(&cut)["zone_b_in_view"]) < number(&eye(&PLAIN)["zone_b_in_view"]) - 0.25);
    assert!(eye(&cut)["quality"]["reasons"].as_array().unwrap().contains(&json!("zone-b-cut")), "{}", eye(&cut));
    if eye(&cut)["measurements"].get("crve_px").is_some() {
        assert!(codes(&cut).contains(&"zone-b-cut") && interval(&cut, "crve_px")[1] > measured(&PLAIN, "crve_px"));
    }
}

#[test]
fn twice_the_pixels_halve_the_tortuosity_density_and_leave_the_index() {
    let twice = auto(imageops::resize(&*SMALL, 2 * SIDE, 2 * SIDE, imageops::FilterType::Lanczos3));
    for (name, ratio) in
        [("vein_tortuosity_index", 1.0), ("artery_tortuosity_index", 1.0), ("vein_tortuosity_density", 0.5)]
    {
        assert!((measured(&twice, name) / measured(&PLAIN, name) / ratio - 1.0).abs() < 0.2, "{name}");
    }
}

#[test]
fn the_parts_add_up_to_the_whole_and_the_mask_covers_what_the_density_says() {
    let value = |name| measured(&PLAIN, name);
    assert!((value("artery_density") + value("vein_density") - value("vessel_density")).abs() < 0.002);
    let halves = [value("vessel_density_superior"), value("vessel_density_inferior")];
    assert!((halves[0] - value("vessel_density")) * (halves[1] - value("vessel_density")) <= 0.0, "{halves:?}");
    assert!((value("disc_fovea_distance_px") - gap(DISC, FOVEA)).abs() < 15.0);
    assert!((100.0..170.0).contains(&value("vein_arcade_angle_deg")));

    let scene = scene_of(SMALL.clone());
    let mask = rendered(&scene, run(&scene, Task::Trees, &json!({})).unwrap(), Format::Mask);
    let mask = image::load_from_memory(&mask).unwrap().into_rgb8();
    let field = SMALL.pixels().filter(|pixel| pixel[0] > 30).count() as f64;
    assert!(mask.dimensions() == (SIDE, SIDE) && mask.iter().all(|level| [0, 255].contains(level)));
    for (name, channel) in [("artery_density", 0), ("vein_density", 2)] {
        let covered = mask.pixels().filter(|pixel| pixel[channel] == 255).count() as f64 / field;
        assert!((covered / value(name) - 1.0).abs() < 0.25, "{name}: {covered}");
    }
}
