//! The numbers of pictures that are no retina.

use std::f64::consts::PI;

use serde_json::json;
use vesseltrack::{Format, Scene, Spacing, Task};

use crate::drawing::*;

#[test]
fn a_fork_has_its_length_density_and_branch_point_and_shows_on_white() {
    let lines = [segment([10.0, 60.0], [190.0, 60.0]), segment([80.0, 60.0], [160.0, 120.0])];
    let is_on_a_line = |point| lines.iter().any(|line| distance(point, line) < 2.0);
    let scene = paint([200, 140], 0.004, |point| if is_on_a_line(point) { 0.5 } else { 0.995 });
    let request = json!({"subject": "lines"});
    let found = ask(&scene, Task::Trees, &request)["measurements"].take();
    assert!((number(&found["length_px"]) / 280.0 - 1.0).abs() < 0.05, "{found}");
    assert!((number(&found["vessel_density"]) / (280.0 * 4.0 / (200.0 * 140.0)) - 1.0).abs() < 0.1, "{found}");
    assert_eq!(number(&found["branch_points"]), 1.0);

    let stripes: Vec<_> =
        (1..9).map(|row| segment([10.0, 20.0 * f64::from(row)], [110.0, 20.0 * f64::from(row)])).collect();
    let scene = paint([120, 180], 0.004, |point| 0.995 - 0.3 * ink(point, &stripes, 1.0));
    let overlay = rendered(&scene, run(&scene, Task::Trees, &request).unwrap(), Format::Png);
    let overlay = image::load_from_memory(&overlay).unwrap().into_rgb8();
    for row in 1..9 {
        let colour = overlay.get_pixel(60, 20 * row).0;
        assert!(colour.iter().max().unwrap() - colour.iter().min().unwrap() > 40, "tree {row} is {colour:?}");
    }
}

#[test]
fn an_oct_angiogram_has_the_area_of_its_avascular_zone_or_a_warning() {
    let (centre, radii) = ([105.0, 96.0], [26.0, 20.0]);
    let scan = |has_zone: bool| {
        let scene = paint([200, 200], 0.04, |[x, y]| {
            let outward = ((x - centre[0]) / radii[0]).hypot((y - centre[1]) / radii[1]);
            let mesh = (x * 0.9 + (y * 0.3).sin()).cos().max((y * 0.9 + (x * 0.4).sin()).cos()).max(0.0);
            if has_zone && outward < 1.0 { 0.06 } else { 0.2 + 0.5 * mesh }
        });
        let scene = Scene::new(scene.picture().clone().with_spacing(Spacing { x: 0.015, y: 0.015 }));
        ask(&scene, Task::Trees, &json!({"subject": "octa"}))
    };
    let (answer, area) = (scan(true), PI * radii[0] * radii[1]);
    for (name, wanted) in [("avascular_area_px", area), ("avascular_area_mm", area * 0.015 * 0.015)] {
        assert!((number(&answer["measurements"][name]) / wanted - 1.0).abs() < 0.08, "{}", answer["measurements"]);
    }
    let outline: Vec<Point> = serde_json::from_value(answer["areas"][0]["outline"].clone()).unwrap();
    assert!(outline.iter().all(|&point| (17.0..29.0).contains(&gap(point, centre))));

    let answer = scan(false);
    assert_eq!(answer["measurements"].get("avascular_area_px"), None);
    assert!(answer["warnings"].as_array().unwrap().iter().any(|it| it["code"] == "no-avascular-zone"));
}
