//! Trees on a drawing: a fork, and a straight vessel that crosses one of its branches.

use serde_json::{Value, json};
use vesseltrack::{Format, Scene, Task};

use crate::drawing::*;

const ROOT: Point = [10.0, 70.0];
const FORK: Point = [70.0, 70.0];
const UPPER: Point = [170.0, 20.0];
const LOWER: Point = [170.0, 120.0];
const STRANGER: [Point; 2] = [[135.0, 75.0], [100.0, 150.0]];

fn fork_and(strangers: &[Vec<Point>]) -> Scene {
    let (trunk, thin) = ([segment(ROOT, FORK)], [&[segment(FORK, UPPER), segment(FORK, LOWER)], strangers].concat());
    paint([180, 160], 0.02, |point| 0.7 - 0.3 * ink(point, &trunk, 2.0).max(ink(point, &thin, 1.2)))
}

fn scene() -> Scene {
    fork_and(&[STRANGER.to_vec()])
}

fn labels(features: &[Value], names: &[&str]) -> Value {
    features
        .iter()
        .map(|feature| names.iter().map(|name| feature["properties"][name].clone()).collect::<Value>())
        .collect()
}

#[test]
fn per_seed_counts_tips_across_groups_and_accepts_an_empty_one() {
    let groups = json!([{"seed": STRANGER[0], "tips": [STRANGER[1]]}, {"seed": [5, 5], "tips": []}, {"seed": ROOT, "tips": [UPPER, LOWER]}]);
    let found = features(&scene(), Task::Trees, &json!({"strategy": "per-seed", "groups": groups}));
    assert_eq!(labels(&found, &["tip", "seed", "status"]), json!([[0, 0, "ok"], [1, 2, "ok"], [2, 2, "ok"]]));
    assert!(worst(&vertices(&found[2]), &[ROOT, FORK, LOWER]) < 2.5);
}

#[test]
fn two_step_joins_tips_to_bifurcations_and_those_to_seeds() {
    let body = json!({"strategy": "two-step", "seeds": [ROOT, STRANGER[0]], "tips": [LOWER, STRANGER[1]], "bifurcations": [[30, 140], FORK]});
    let found = features(&scene(), Task::Trees, &body);
    assert_eq!(
        labels(&found, &["step", "tip", "from_bifurcation", "bifurcation", "status"]),
        json!([[1, 0, 1, null, "ok"], [1, 1, null, null, "ok"], [2, null, null, 0, "weak"], [2, null, null, 1, "ok"]])
    );
    assert_eq!(vertices(&found[3]).last(), vertices(&found[0]).first());
}

#[test]
fn a_thousand_tips_each_get_a_track() {
    let tips: Vec<[usize; 2]> = (0..1000).map(|index| [index * 37 % 180, index * 53 % 160]).collect();
    let found = features(&scene(), Task::Tracks, &json!({"seeds": [ROOT], "tips": tips}));
    assert_eq!(found.iter().filter(|feature| feature["geometry"]["type"] == "LineString").count(), 1000);
}

#[test]
fn auto_returns_each_stretch_once_rooted_at_the_widest_end() {
    let answer = ask(&fork_and(&[]), Task::Trees, &json!({"strategy": "auto"}));
    let all = answer["features"].as_array().unwrap();
    let lines: Vec<&Value> = all.iter().filter(|feature| feature["geometry"]["type"] == "LineString").collect();
    let marks = |role: &str| all.iter().filter(|feature| feature["properties"]["role"] == role).collect::<Vec<_>>();
    let place = |feature: &Value| serde_json::from_value::<Point>(feature["geometry"]["coordinates"].clone()).unwrap();

    let drawn = gap(ROOT, FORK) + 2.0 * gap(FORK, UPPER);
    let total: f64 =
        answer["trees"].as_array().unwrap().iter().map(|tree| number(&tree["measurements"]["length_px"])).sum();
    assert!((total / drawn - 1.0).abs() < 0.08, "{total} for {drawn}");
    assert_eq!([lines.len(), marks("seed").len(), marks("tip").len(), marks("disc").len()], [3, 1, 2, 0]);
    assert!(marks("seed").iter().any(|seed| gap(place(seed), ROOT) < 8.0));
    let fork = marks("bifurcation")[0];
    assert!(gap(place(fork), FORK) < 6.0);
    assert!((number(&fork["properties"]["measurements"]["branching_angle_deg"]) - 53.0).abs() < 12.0, "{fork}");
    for line in &lines {
        if let Some(parent) = line["properties"]["parent"].as_u64() {
            assert_eq!(vertices(lines[parent as usize]).last(), vertices(line).first());
        }
    }
}

#[test]
fn auto_keeps_a_vessel_that_crosses_a_tree_out_of_it() {
    for degrees in [40.0, 55.0, 70.0, 88.0, 110.0, 130.0] {
        let (sin, cos) = (0.5f64.atan() + f64::to_radians(degrees)).sin_cos();
        let stranger = [-28.0, 52.0].map(|along| [125.0 + along * cos, 97.5 + along * sin]);
        let answer = ask(&fork_and(&[stranger.to_vec()]), Task::Trees, &json!({"strategy": "auto"}));
        let segments: Vec<&Value> = answer["trees"].as_array().unwrap().iter().map(|tree| &tree["segments"]).collect();
        assert!([json!([3, 1]), json!([1, 3])].contains(&json!(segments)), "{degrees}: {segments:?}");
        assert!(
            answer["features"].as_array().unwrap().iter().any(|feature| feature["properties"]["role"] == "crossing")
        );
    }
}

#[test]
fn csv_and_swc_hold_what_the_geojson_holds() {
    let (scene, body) = (scene(), json!({"seeds": [ROOT], "tips": [UPPER, LOWER]}));
    let found = features(&scene, Task::Tracks, &body);
    let text = |format| String::from_utf8(rendered(&scene, run(&scene, Task::Tracks, &body).unwrap(), format)).unwrap();

    let table = text(Format::Csv);
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    let column = rows[0].iter().position(|&name| name == "length_px").unwrap();
    assert_eq!(
        (rows.len(), rows[2][column].parse().ok()),
        (3, found[1]["properties"]["measurements"]["length_px"].as_f64())
    );

    let swc = text(Format::Swc);
    let nodes: Vec<Vec<f64>> = swc
        .lines()
        .filter(|row| !row.starts_with('#'))
        .map(|row| row.split(' ').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!(nodes.len(), vertices(&found[0]).len() + vertices(&found[1]).len() - 1);
    assert!(nodes.iter().all(|node| node.len() == 7 && node[6] < node[0] && node[5] > 0.0));
    assert_eq!(nodes.iter().filter(|node| node[6] == -1.0).count(), 1);
}
