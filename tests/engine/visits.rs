//! Two visits: the sample retina against itself, changed in ways whose effect is known.

use std::sync::LazyLock;

use image::{Rgb, RgbImage, imageops};
use serde_json::{Value, json};
use vesseltrack::{Answer, Comparison, Control, Output, Scene, Task};

use crate::commands::vesseltrack;
use crate::drawing::*;
use crate::sample::*;

type Visit = (Scene, Answer);

static FIRST: LazyLock<Visit> = LazyLock::new(|| visit(SMALL.clone()));

fn visit(image: RgbImage) -> Visit {
    let scene = scene_of(image);
    let Output::Answer(answer) = run(&scene, Task::Trees, &json!({"subject": "retina"})).unwrap() else { panic!() };
    (scene, answer)
}

fn compare(before: &Visit, after: &Visit, points: &[Point]) -> Value {
    json!(Comparison::of((&before.0, &before.1), (&after.0, &after.1), points, &Control::default()).unwrap())
}

/// A picture each of whose places shows the place of `SMALL` that `source` gives.
fn remapped([width, height]: [u32; 2], source: impl Fn(Point) -> Point) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        let [x, y] = source([f64::from(x) + 0.5, f64::from(y) + 0.5]).map(|it| it as f32 - 0.5);
        imageops::interpolate_bilinear(&*SMALL, x, y).unwrap_or(Rgb([0; 3]))
    })
}

fn percent(comparison: &Value, name: &str) -> f64 {
    number(&comparison["changes"][name]["percent"])
}

/// The names of the eye's changes whose interval leaves out 0.
fn called(comparison: &Value) -> Vec<&str> {
    let is_clear = |it: &Value| number(&it["interval"][0]) * number(&it["interval"][1]) > 0.0;
    comparison["changes"].as_object().unwrap().iter().filter(|it| is_clear(it.1)).map(|it| it.0.as_str()).collect()
}

#[test]
fn another_camera_turn_focus_and_exposure_are_registered_and_are_no_change() {
    let source = |[x, y]: Point| {
        let ([x, y], (sin, cos)) = ([x, y].map(|it| (it - 400.0) / 1.35), 2f64.sin_cos());
        [282.0 + cos * x - sin * y + 1e-4 * x * y, 282.0 + sin * x + cos * y + 1e-4 * y * y]
    };
    let mut later = imageops::blur(&remapped([800, 800], source), 1.4);
    later.iter_mut().for_each(|level| *level = (200.0 * (f32::from(*level) / 255.0).powf(0.9)) as u8);
    let places = [[400.0, 400.0], [200.0, 250.0], [620.0, 300.0], [420.0, 690.0]];
    let found = compare(&FIRST, &visit(later), &places.map(source));
    for (index, wanted) in places.into_iter().enumerate() {
        assert!(
            gap(serde_json::from_value(found["points"][index].clone()).unwrap(), wanted) < 0.7,
            "{}",
            found["points"]
        );
    }
    assert!(
        (number(&found["registration"]["scale"]) - 1.35).abs() < 0.01
            && number(&found["registration"]["overlap"]) > 0.9
    );
    assert!(called(&found).is_empty() && percent(&found, "vein_width").abs() < 2.5, "{}", found["changes"]);
    assert_eq!([&found["only_before"], &found["only_after"]], [&json!([]); 2]);
}

#[test]
fn a_half_is_registered_and_what_lies_far_beyond_it_is_not_guessed() {
    let half = visit(imageops::crop_imm(&*SMALL, 0, 0, 330, SIDE).to_image());
    let other_half = visit(imageops::crop_imm(&*SMALL, 170, 0, SIDE - 170, SIDE).to_image());
    let found = compare(&other_half, &half, &[[80.0, 300.0], [390.0, 560.0]]);
    assert!(gap(serde_json::from_value(found["points"][0].clone()).unwrap(), [250.0, 300.0]) < 0.5);
    assert!(found["points"][1].is_null() && (0.4..0.7).contains(&number(&found["registration"]["overlap"])));
    assert_eq!(called(&found), [""; 0]);
}

#[test]
fn the_other_side_another_eye_and_pictures_that_do_not_overlap_are_refused() {
    let [left, right] = [0, 294].map(|x| visit(imageops::crop_imm(&*SMALL, x, 0, 270, SIDE).to_image()));
    let (mirrored, upturned) = (visit(imageops::flip_horizontal(&*SMALL)), visit(imageops::flip_vertical(&*SMALL)));
    for (before, after, code) in
        [(&*FIRST, &mirrored, "other-side"), (&FIRST, &upturned, "different-eyes"), (&left, &right, "no-match")]
    {
        let found = compare(before, after, &[[100.0, 100.0]]);
        assert_eq!([&found["registration"]["status"], &found["registration"]["code"]], ["failed", code]);
        assert_eq!((found.get("changes"), &found["points"], &found["features"]), (None, &json!([null]), &json!([])));
    }
}

/// Round vessels along the sample's own lines, on a rough ground. `factor` gives each line's width over its own.
fn drawn(factor: impl Fn(&Value) -> f64, blur: f32) -> Visit {
    let side = 2 * SIDE as usize;
    let mut paths = vec![0f64; side * side];
    for line in lines(&PLAIN) {
        let radius = factor(line) * 1.15 * line["properties"]["measurements"]["mean_width_px"].as_f64().unwrap_or(2.0);
        for two in vertices(line).windows(2) {
            let two = [two[0], two[1]].map(|at| at.map(|it| 2.0 * it));
            let around = |at: f64| (at - radius - 3.0) as usize..side.min((at + radius + 4.0) as usize);
            for (x, y) in around(two[0][1]).flat_map(|y| around(two[0][0]).map(move |x| (x, y))) {
                let path = (radius.powi(2) - distance([x as f64 + 0.5, y as f64 + 0.5], &two).powi(2)).max(0.0).sqrt();
                paths[y * side + x] = paths[y * side + x].max(path);
            }
        }
    }
    let ground = imageops::resize(&imageops::blur(&*SMALL, 6.0), 2 * SIDE, 2 * SIDE, imageops::Triangle);
    let fine = RgbImage::from_fn(2 * SIDE, 2 * SIDE, |x, y| {
        let (path, grain) = (paths[y as usize * side + x as usize], noise(x as usize / 3, y as usize / 3));
        let shade = (1.0 + 0.03 * grain) * (-0.45 * (1.0 - (-path / 4.0).exp())).exp();
        Rgb(ground[(x, y)].0.map(|level| (f64::from(level) * shade) as u8))
    });
    // The lines are known, so that only the measuring is tried.
    (scene_of(imageops::resize(&imageops::blur(&fine, 2.0 * blur), SIDE, SIDE, imageops::Triangle)), FIRST.1.clone())
}

#[test]
fn a_true_widening_is_read_at_its_size_and_a_blur_is_not() {
    let by_kind =
        |artery: f64, vein: f64| move |line: &Value| if line["properties"]["kind"] == "vein" { vein } else { artery };
    let before = drawn(by_kind(1.0, 1.0), 0.5);
    for (after, wanted) in [
        (drawn(by_kind(1.0, 1.1), 0.5), [0.0, 10.0]),
        (drawn(by_kind(0.9, 0.9), 0.5), [-10.0, -10.0]),
        (drawn(by_kind(1.0, 1.0), 1.2), [0.0, 0.0]),
    ] {
        let found = compare(&before, &after, &[]);
        let read = ["artery_width", "vein_width"].map(|name| percent(&found, name));
        assert!(gap(read, wanted) < 2.5, "{read:?} for {wanted:?}");
        assert_eq!(called(&found).len(), wanted.iter().filter(|&&it| it != 0.0).count());
    }
    let found = compare(&before, &drawn(by_kind(1.0, 1.0), 2.6), &[]);
    assert!(
        codes(&found).contains(&"focus-differs") && found["changes"].get("vein_width").is_none(),
        "{:?}",
        found["registration"]
    );
}

#[test]
fn vessels_that_wind_more_are_followed_and_called() {
    let rippled =
        remapped([SIDE; 2], |[x, y]| if x > 300.0 { [x, y + 2.0 * ((x - 300.0) / 5.0).sin()] } else { [x, y] });
    let found = compare(&FIRST, &visit(rippled), &[]);
    // The ripple only shears a vessel that runs up or down.
    let median = |is_wanted: fn(f64) -> bool| {
        let is_level = |line: &[Point]| (line[0][0] - line[line.len() - 1][0]).abs() > 0.6 * length(line);
        let own = lines(&found).filter(|it| is_level(&vertices(it)) && vertices(it).iter().all(|at| is_wanted(at[0])));
        let mut all: Vec<f64> =
            own.filter_map(|it| it["properties"]["changes"]["tortuosity"]["percent"].as_f64()).collect();
        all.sort_by(f64::total_cmp);
        all[all.len() / 2]
    };
    let [rippled, still] = [median(|x| x > 300.0), median(|x| x < 290.0)];
    assert!(rippled > 50.0 && still.abs() < 10.0, "{rippled} and {still}");
}

#[test]
fn a_vessel_that_has_gone_is_listed_and_one_that_is_only_untraced_or_hidden_is_not() {
    let is_leaf = |line: &&Value| lines(&PLAIN).all(|it| it["properties"]["parent"] != line["properties"]["segment"]);
    let is_central = |line: &&Value| vertices(line).iter().all(|&at| gap(at, FOVEA) < 200.0);
    let area = |line: &&Value| {
        (length(&vertices(line)) * line["properties"]["measurements"]["mean_width_px"].as_f64().unwrap_or(0.0)) as u32
    };
    let gone = lines(&PLAIN).filter(is_leaf).filter(is_central).max_by_key(area).unwrap();
    let mut without = PLAIN.clone();
    without["features"].as_array_mut().unwrap().retain(|it| it != gone);
    let relabelled = lines(&PLAIN).find(|it| it["properties"]["kind"] == "vein").unwrap()["properties"]["tree"].clone();
    let own =
        without["features"].as_array_mut().unwrap().iter_mut().filter(|it| it["properties"]["tree"] == relabelled);
    own.for_each(|it| it["properties"]["kind"] = "artery".into());
    let traced_without = |visit: Visit| (visit.0, serde_json::from_value(without.clone()).unwrap());

    let (before, after) = (drawn(|_| 1.0, 0.5), traced_without(drawn(|it| f64::from(it != gone), 0.5)));
    let found = compare(&before, &after, &[]);
    assert_eq!((found["only_before"].as_array().unwrap().len(), &found["only_after"]), (1, &json!([])));
    assert!(worst(&vertices(&found["only_before"][0]), &vertices(gone)) < 1.0);
    assert_eq!(compare(&after, &before, &[])["only_after"].as_array().unwrap().len(), 1);
    let differing = &found["features"][found["kind_differs"][0].as_u64().unwrap() as usize]["properties"];
    assert_eq!([&differing["before"]["kind"], &differing["after"]["kind"]], ["vein", "artery"]);

    let is_near = |line: &Value| vertices(line).iter().any(|&at| distance(at, &vertices(gone)) < 70.0);
    for after in [drawn(|_| 1.0, 0.5), drawn(|it| f64::from(!is_near(it)), 0.5)] {
        assert_eq!(compare(&before, &traced_without(after), &[])["only_before"], json!([]));
    }
}

#[test]
fn the_command_gives_a_table_and_a_picture_and_fails_with_the_reason() {
    let folder = crate::commands::folder();
    SMALL.save(folder.path().join("eye.png")).unwrap();
    std::fs::write(folder.path().join("eye.geojson"), PLAIN.to_string()).unwrap();
    let output =
        vesseltrack(&folder, "compare eye.png eye.png --before-tracing eye.geojson --format csv --overlay both.png");
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && table.lines().nth(2).unwrap().starts_with("eye,,vein,,0.0,-"), "{table:.600}");
    assert_eq!(image::open(folder.path().join("both.png")).unwrap().width(), 2000);
    let output = vesseltrack(&folder, "compare line.png eye.png --after-tracing eye.geojson --out-dir out");
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("not-an-eye"));
    assert!(folder.path().join("out/line-eye.geojson").is_file());
}
