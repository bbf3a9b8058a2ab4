//! `vesseltrack track` and `vesseltrack evaluate`.

use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::drawing::*;

/// A folder with `line.png`, which has one line along y = 30.
pub fn folder() -> TempDir {
    let (folder, scene) = (TempDir::new().unwrap(), drawing([160, 60], 0.02, &[segment([0.0, 30.0], [160.0, 30.0])]));
    std::fs::write(folder.path().join("line.png"), scene.picture().preview_png(None).unwrap()).unwrap();
    folder
}

pub fn vesseltrack(folder: impl AsRef<std::path::Path>, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_vesseltrack")).current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

#[test]
fn track_prints_geojson_and_draws_an_overlay() {
    let folder = folder();
    let output =
        vesseltrack(&folder, "track line.png --seed 10,31 --tip 150,29 --overlay out.png --pixel-spacing-mm 0.5");
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!((number(&answer["features"][0]["properties"]["measurements"]["length_mm"]) - 70.0).abs() < 0.7);
    let overlay = image::open(folder.path().join("out.png")).unwrap().into_rgb8();
    let coloured = |y| overlay[(80, y)][2].abs_diff(overlay[(80, y)][0]) > 40;
    assert!(coloured(30) && !coloured(10));
}

#[test]
fn evaluate_tells_a_right_track_from_a_wrong_one() {
    let folder = folder();
    let path = |bulge: f64| {
        (0..30)
            .map(|step| [10.0 + 4.0 * f64::from(step), 30.0 + bulge * f64::from(step * (29 - step)), 1.0])
            .collect::<Vec<_>>()
    };
    let trees = json!([{"kind": "vein", "seed": [10, 30], "paths": [path(0.0), path(0.1)]}]);
    let case = json!({"set": "drawn", "image": "line.png", "unit": 1, "disc": [-99, 30], "trees": trees});
    std::fs::write(folder.path().join("case.json"), case.to_string()).unwrap();
    let output = String::from_utf8(vesseltrack(&folder, "evaluate case.json --tasks forest,auto").stdout).unwrap();
    let figures: Value = serde_json::from_str(output.lines().last().unwrap()).unwrap();
    assert_eq!([&figures["forest"]["right"], &figures["auto"]["purity"]], [0.5, 1.0]);
    assert!((0.4..0.6).contains(&number(&figures["auto"]["recall"])), "{figures}");

    let swept = vesseltrack(&folder, "evaluate case.json --tasks auto --sweep tracking.tree_worth=6:1006:1000").stdout;
    let swept = String::from_utf8(swept).unwrap();
    let recalls = swept
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .map(|it| it["auto"]["recall"].clone());
    assert_eq!(recalls.collect::<Vec<_>>(), [figures["auto"]["recall"].clone(), json!(0.0)]);
    assert!(swept.contains("tracking.tree_worth=1006\n"));
    let listed =
        String::from_utf8(vesseltrack(&folder, "evaluate --list-tuning --set cost.rim_share=0.25").stdout).unwrap();
    assert!(listed.contains("cost.rim_share=0.25\n") && listed.lines().count() > 80);
    let refused = vesseltrack(&folder, "evaluate case.json --set tracking.lash=1");
    assert!(!refused.status.success() && String::from_utf8_lossy(&refused.stderr).contains("tracking.lash"));
}
