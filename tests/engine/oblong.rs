//! Pixels that are not square.

use std::f64::consts::{FRAC_PI_2, PI};

use image::imageops::{self, FilterType};
use serde_json::{Value, json};
use vesseltrack::{Comparison, Control, Format, Output, Picture, Scene, Spacing, Task};

use crate::drawing::*;
use crate::sample::*;

/// A half circle of radius 50 and width 8, on pixels that are `tall` times as high as wide.
fn arch(tall: f64) -> Picture {
    Picture::from_fn(200, (150.0 / tall) as usize, |x, y| {
        let away = (x as f64 + 0.5 - 100.0).hypot(((y as f64 + 0.5) * tall - 110.0).min(0.0)) - 50.0;
        (0.7 - 0.35 / (1.0 + ((away.abs() - 4.0) * 1.5).exp()) + 0.005 * noise(x, y)) as f32
    })
}

#[test]
fn a_half_circle_has_its_length_width_and_curvature_on_pixels_of_any_shape() {
    for tall in [0.4, 1.0, 2.0] {
        let scene = Scene::new(arch(tall).with_spacing(Spacing { x: 0.1, y: 0.1 * tall }));
        let ends = [50.0, 150.0].map(|x| [x, 110.0 / tall]);
        let feature = track(&scene, ends[0], ends[1], json!({"subject": "lines"}));
        let wanted = [
            ("arc_chord_ratio", FRAC_PI_2, 0.02),
            ("length_px", 50.0 * PI, 0.02),
            ("length_mm", 5.0 * PI, 0.02),
            ("mean_abs_curvature", 0.02, 0.08),
            ("min_width_px", 8.0, 0.12),
            ("max_width_mm", 0.8, 0.12),
        ];
        for (name, value, within) in wanted {
            let got = number(&feature["properties"]["measurements"][name]);
            assert!((got / value - 1.0).abs() < within, "{tall}: {name} is {got}");
        }
        // Coordinates and directions are among the image's own pixels.
        let line = vertices(&feature);
        assert!(line.iter().all(|&[x, y]| (gap([x, y * tall], [100.0, 110.0]) - 50.0).abs() < 1.5), "{tall}");
        let theta = number(&feature["properties"]["theta"][line.len() / 4]);
        assert!((theta - (-1.0 / tall).atan()).abs() < 0.15, "{tall}: {theta}");
    }
}

#[test]
fn an_option_gives_the_shape_and_one_that_the_spacing_denies_is_warned_of() {
    let body = json!({"subject": "lines", "seeds": [[50, 55]], "tips": [[150, 55]], "grid": {"pixel_aspect": 2}});
    let told = ask(&Scene::new(arch(2.0)), Task::Tracks, &body);
    assert!((number(&told["features"][0]["properties"]["measurements"]["arc_chord_ratio"]) - FRAC_PI_2).abs() < 0.03);
    assert!(told["parameters"]["grid"]["pixel_aspect"] == 2.0 && !codes(&told).contains(&"pixel-shape"));
    let denied = ask(&Scene::new(arch(2.0).with_spacing(Spacing { x: 0.1, y: 0.1 })), Task::Tracks, &body);
    assert!(codes(&denied).contains(&"pixel-shape"));
}

#[test]
fn an_eye_has_its_numbers_its_mask_and_no_change_on_flat_pixels() {
    let stretched = scene_of(imageops::resize(&*SMALL, SIDE, SIDE * 3 / 2, FilterType::Lanczos3));
    let flat = Scene::new(stretched.picture().clone().with_spacing(Spacing { x: 0.024, y: 0.016 }));
    let plain = scene_of(SMALL.clone());
    let [before, after] = [&plain, &flat].map(|scene| match run(scene, Task::Trees, &json!({})).unwrap() {
        Output::Answer(answer) => answer,
        _ => panic!("not an answer"),
    });
    let (got, wanted) = (&json!(after)["eyes"][0], &PLAIN["eyes"][0]);
    for name in ["crae_px", "crve_px", "vein_tortuosity", "fractal_dimension", "vessel_density"] {
        let [got, wanted] = [got, wanted].map(|eye| number(&eye["measurements"][name]));
        assert!((got / wanted - 1.0).abs() < 0.04, "{name} is {got}, not {wanted}");
    }
    let ([x, y], of) = (place(&got["disc"]), |name: &str| number(&got["measurements"][name]));
    assert!(gap([x, y / 1.5], place(&wanted["disc"])) < 2.0 && (of("crve_um") / of("crve_px") - 24.0).abs() < 0.1);

    let painted = |scene: &Scene, answer| {
        let mask = image::load_from_memory(&vesseltrack::render(answer, Format::Mask, scene.picture()).unwrap());
        mask.unwrap().into_luma8().iter().filter(|&&level| level > 0).count() as f64
    };
    assert!((painted(&flat, &after) / painted(&plain, &before) - 1.5).abs() < 0.1);

    let compared = Comparison::of((&flat, &after), (&plain, &before), &[[200.0, 600.0]], &Control::default());
    let compared: Value = json!(compared.unwrap());
    assert!(
        gap(serde_json::from_value(compared["points"][0].clone()).unwrap(), [200.0, 400.0]) < 0.5,
        "{}",
        compared["points"]
    );
    assert!(number(&compared["changes"]["vein_width"]["percent"]).abs() < 2.0);
    let map = &compared["registration"]["map"];
    assert!((number(&map["factors"][2][1]) / number(&map["radius"]) - 1.0 / 1.5).abs() < 0.01, "{map}");
}
