//! Widths that change along a vessel, and widths under blur.

use image::{ImageBuffer, Luma};
use serde_json::{Value, json};
use vesseltrack::{Format, Picture, Scene, Spacing, Task};

use crate::drawing::*;

const SIZE: [u32; 2] = [280, 160];
const MIDDLE: Point = [140.0, 80.0];
const SLOPE: f64 = 0.2;
const DIAMETER: f64 = 14.0;

/// How deep a narrowing is, from 0 to 1, at a distance from its middle.
type Shape = fn(f64) -> f64;
const ROUND: Shape = |along| (-(along / 9.0).powi(2)).exp();
const ABRUPT: Shape = |along| f64::from(along.abs() < 7.5);

/// What a camera with a blur of `sigma` makes of the light at each point.
fn photographed(sigma: f32, light: impl Fn(Point) -> f64) -> Scene {
    let fine = |x: u32, y: u32| {
        let at = |step: u32| [x * 3 + step % 3, y * 3 + step / 3].map(|it| (f64::from(it) + 0.5) / 3.0);
        Luma([(0..9).map(|step| light(at(step))).sum::<f64>() as f32 / 9.0])
    };
    let blurred = image::imageops::blur(&ImageBuffer::from_fn(SIZE[0], SIZE[1], fine), sigma);
    paint(SIZE.map(|it| it as usize), 0.02, |[x, y]| blurred.get_pixel(x as u32, y as u32).0[0].into())
}

/// A point's place along and across a line through the middle.
fn place([x, y]: Point, slope: f64) -> Point {
    let (x, y, (sin, cos)) = (x - MIDDLE[0], y - MIDDLE[1], slope.sin_cos());
    [x * cos + y * sin, y * cos - x * sin]
}

fn on_axis(along: f64) -> Point {
    [MIDDLE[0] + along * SLOPE.cos(), MIDDLE[1] + along * SLOPE.sin()]
}

/// The path of X-rays through a round tube.
fn path(across: f64, diameter: f64) -> f64 {
    (diameter.powi(2) - 4.0 * across.powi(2)).max(0.0).sqrt()
}

fn angiogram(dye: impl Fn(Point) -> f64) -> Scene {
    photographed(0.9, |point| 0.6 * (-0.04 * dye(point)).exp())
}

/// With the narrowing in the middle of the lumen, or against one wall.
fn narrowed(percent: f64, shape: Shape, is_lopsided: bool) -> Scene {
    angiogram(|point| {
        let [along, across] = place(point, SLOPE);
        let lost = DIAMETER * percent / 100.0 * shape(along);
        path(across - if is_lopsided { lost / 2.0 } else { 0.0 }, DIAMETER - lost)
    })
}

fn request(subject: &str) -> Value {
    json!({"seeds": [on_axis(-120.0)], "tips": [on_axis(120.0)], "subject": subject, "cost": {"polarity": "dark"}})
}

fn line(scene: &Scene, subject: &str) -> Value {
    features(scene, Task::Tracks, &request(subject))[0]["properties"].take()
}

#[test]
fn a_narrowing_has_its_place_and_percent_whatever_its_shape() {
    for (shape, is_lopsided) in [(ROUND, false), (ROUND, true), (ABRUPT, false)] {
        for percent in [35.0, 55.0, 75.0] {
            let line = line(&narrowed(percent, shape, is_lopsided), "x-ray");
            let [it] = &line["narrowings"].as_array().unwrap()[..] else { panic!("{percent}: {}", line["narrowings"]) };
            assert!((number(&it["percent"]) - percent).abs() < 6.0, "{percent}: {it}");
            assert!((number(&it["reference_width_px"]) / DIAMETER - 1.0).abs() < 0.07, "{percent}: {it}");
            assert!(gap([number(&it["x"]), number(&it["y"])], MIDDLE) < 8.5, "{percent}: {it}");
            assert!((12.0..34.0).contains(&number(&it["length_px"])), "{percent}: {it}");
            assert_eq!(line["measurements"]["stenosis_percent"], it["percent"]);
        }
    }
}

#[test]
fn a_healthy_vessel_has_no_narrowing_at_crossings_or_beyond_a_branch() {
    let crossed = angiogram(|point| {
        let other = |shift: f64| path(place(point, 1.3)[1] - shift, 11.0);
        path(place(point, SLOPE)[1], DIAMETER) + other(-20.0) + other(18.0)
    });
    let forked = angiogram(|point| {
        let ([along, across], [out, beside]) = (place(point, SLOPE), place(point, SLOPE - 0.7));
        path(across, if along < 0.0 { DIAMETER } else { 10.0 }).max(f64::from(out > 0.0) * path(beside, 10.0))
    });
    for scene in [narrowed(0.0, ROUND, false), crossed, forked] {
        assert_eq!(line(&scene, "x-ray")["narrowings"], json!([]));
        let whole = ask(&scene, Task::Trees, &json!({"subject": "x-ray"}));
        assert_eq!(number(&whole["measurements"]["stenosis_percent"]), 0.0);
    }
}

#[test]
fn a_narrowing_is_in_both_tables_and_the_overlay_and_has_millimetres() {
    let picture: Picture = narrowed(60.0, ROUND, false).picture().clone();
    let scene = Scene::new(picture.with_spacing(Spacing { x: 0.2, y: 0.2 }));
    let output = || run(&scene, Task::Trees, &json!({"subject": "x-ray"})).unwrap();
    for format in [Format::Csv, Format::Summary] {
        let bytes = rendered(&scene, output(), format);
        let rows = csv::Reader::from_reader(&bytes[..]).into_deserialize::<std::collections::HashMap<String, String>>();
        let row = rows.map(Result::unwrap).find(|row| !row["narrowing_percent"].is_empty()).unwrap();
        let cell = |name: &str| row[name].parse::<f64>().unwrap();
        assert!(
            (cell("narrowing_percent") - 60.0).abs() < 6.0 && cell("stenosis_percent") == cell("narrowing_percent")
        );
        assert!((cell("narrowing_reference_width_mm") - 0.2 * DIAMETER).abs() < 0.2, "{row:?}");
    }
    let overlay = image::load_from_memory(&rendered(&scene, output(), Format::Png)).unwrap().into_rgb8();
    let ringed = overlay.enumerate_pixels().filter(|(.., it)| it.0[0] > 180 && it.0[2] > 180 && it.0[1] < 90);
    let away: Vec<f64> = ringed.map(|(x, y, _)| gap([x.into(), y.into()], MIDDLE)).collect();
    assert!(away.len() > 10 && away.iter().all(|&it| it < 60.0), "{away:?}");
}

#[test]
fn blur_does_not_widen_a_line() {
    for (width, sigma) in [(6.0, 0.6), (6.0, 1.6), (10.0, 0.6), (10.0, 2.4)] {
        let scene = photographed(sigma, |point| if place(point, SLOPE)[1].abs() < width / 2.0 { 0.35 } else { 0.65 });
        let found = number(&line(&scene, "lines")["measurements"]["mean_width_px"]);
        assert!((found / width - 1.0).abs() < 0.05, "{found} for {width} under a blur of {sigma}");
    }
}

#[test]
fn a_crack_has_its_greatest_opening() {
    let scene = photographed(0.7, |point| {
        let [along, across] = place(point, SLOPE);
        if across.abs() < 1.5 + 4.5 * ROUND(along) { 0.15 } else { 0.6 }
    });
    let whole = ask(&scene, Task::Trees, &json!({"subject": "crack"}));
    for measurements in [&line(&scene, "crack")["measurements"], &whole["measurements"]] {
        assert!((number(&measurements["max_width_px"]) - 12.0).abs() < 1.2, "{measurements}");
        assert!((number(&measurements["min_width_px"]) - 3.0).abs() < 0.8, "{measurements}");
    }
}

#[test]
fn where_no_vessel_shows_the_width_is_null_under_a_warning() {
    let scene = angiogram(|point| f64::from(place(point, SLOPE)[0].abs() > 25.0) * path(place(point, SLOPE)[1], 9.0));
    let answer = ask(&scene, Task::Tracks, &request("x-ray"));
    let track = &answer["features"][0];
    for (vertex, width) in vertices(track).into_iter().zip(track["properties"]["width"].as_array().unwrap()) {
        let away = gap(vertex, MIDDLE);
        assert!((15.0..35.0).contains(&away) || width.is_null() == (away < 15.0), "{width} at {vertex:?}");
    }
    assert!(answer["warnings"].as_array().unwrap().iter().any(|it| it["code"] == "unknown-widths"));
}
