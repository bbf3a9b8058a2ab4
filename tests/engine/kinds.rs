//! Arteries and veins.

use std::collections::HashMap;

use serde_json::{Value, json};
use vesseltrack::{Format, Task};

use crate::drawing::*;
use crate::retina::on_prepared;
use crate::sample::*;

/// On the upper temporal vein.
const SEED: [u32; 2] = [444, 318];
const TIP: [u32; 2] = [1036, 414];

fn first_line(task: Task, body: Value) -> Value {
    on_prepared(task, &body)["features"][0]["properties"].clone()
}

#[test]
fn a_track_on_the_great_vein_is_surely_a_vein_and_is_dear_as_an_artery() {
    let with = |kind: &str| first_line(Task::Tracks, json!({"seeds": [SEED], "tips": [TIP], "kind": kind}));
    let [auto, vein, artery, any] = ["auto", "vein", "artery", "any"].map(with);
    assert!(auto["kind"] == "vein" && number(&auto["kind_confidence"]) > 0.9, "{}", auto["kind_confidence"]);
    assert_eq!([&vein["kind"], &any["kind"]], ["vein"; 2]);
    let [auto, vein, artery, any] = [auto, vein, artery, any].map(|line| number(&line["distance"]));
    assert!((auto / vein - 1.0).abs() < 0.01 && any <= vein && artery > 2.0 * vein, "{auto} {vein} {artery} {any}");

    let group =
        first_line(Task::Trees, json!({"kind": "vein", "groups": [{"seed": SEED, "tips": [TIP], "kind": "artery"}]}));
    assert!((number(&group["distance"]) / artery - 1.0).abs() < 0.01);
}

#[test]
fn each_tree_is_of_one_kind_and_both_kinds_have_a_good_share() {
    let mut lengths: HashMap<&str, f64> = HashMap::new();
    for line in lines(&PLAIN).map(|line| &line["properties"]) {
        assert!((0.0..=1.0).contains(&number(&line["kind_confidence"])));
        assert_eq!(line["kind"], PLAIN["trees"][number(&line["tree"]) as usize]["kind"]);
        *lengths.entry(line["kind"].as_str().unwrap()).or_default() += number(&line["measurements"]["length_px"]);
    }
    assert!((0.6..1.6).contains(&(lengths["artery"] / lengths["vein"])), "{lengths:?}");
}

#[test]
fn a_grey_retina_has_kinds_and_so_has_one_on_another_cost() {
    let click = json!({"seeds": [SEED.map(|at| f64::from(at) * ZOOM)], "tips": [TIP.map(|at| f64::from(at) * ZOOM)]});
    let green = image::GrayImage::from_fn(SIDE, SIDE, |x, y| [SMALL[(x, y)][1]].into());
    assert_eq!(features(&scene_of(green), Task::Tracks, &click)[0]["properties"]["kind"], "vein");
    let mut on_ridge = click;
    on_ridge["cost"] = json!({"kind": "ridge"});
    let answer = ask(&scene_of(SMALL.clone()), Task::Tracks, &on_ridge);
    assert_eq!([&answer["features"][0]["properties"]["kind"], &answer["parameters"]["kind"]], ["vein", "any"]);
}

#[test]
fn what_is_no_retina_has_no_kinds_and_says_so_if_one_is_asked_for() {
    let scene = drawing([160, 60], 0.02, &[segment([0.0, 30.0], [160.0, 30.0])]);
    let with = |kind: &str| ask(&scene, Task::Tracks, &json!({"seeds": [[10, 30]], "tips": [[150, 30]], "kind": kind}));
    let (plain, asked) = (with("auto"), with("vein"));
    assert!(plain["features"][0]["properties"].get("kind").is_none() && codes(&plain).is_empty());
    assert_eq!((&asked["features"], codes(&asked)), (&plain["features"], vec!["no-kinds"]));
    assert!(run(&scene, Task::Trees, &json!({"kind": "vein"})).unwrap_err().to_string().contains("both kinds"));
}

#[test]
fn the_kind_is_in_the_table_the_swc_file_and_the_overlay() {
    let scene = scene_of(SMALL.clone());
    let [seed, tip] = [SEED, TIP].map(|point| point.map(|at| f64::from(at) * ZOOM));
    let output = run(&scene, Task::Tracks, &json!({"seeds": [seed], "tips": [tip]})).unwrap();
    let text = |format| String::from_utf8(rendered(&scene, output.clone(), format)).unwrap();
    assert!(
        text(Format::Csv).contains(",kind,kind_confidence,eye,name,corrected,")
            && text(Format::Csv).contains(",vein,0.9")
    );
    let swc = text(Format::Swc);
    assert!(swc.contains("type 9, kind vein, kind_confidence 0.9") && swc.contains("\n1 9 "), "{swc}");

    let middle = vertices(&serde_json::from_str::<Value>(&text(Format::Geojson)).unwrap()["features"][0])[60];
    let overlay = image::load_from_memory(&rendered(&scene, output, Format::Png)).unwrap().into_rgb8();
    let [red, _, blue] = overlay[(middle[0] as u32, middle[1] as u32)].0;
    assert!(blue > red, "{red} {blue}");
    let legend = || (0..25).flat_map(|x| (SIDE - 35..SIDE).map(move |y| (x, y))).map(|at| overlay[at].0);
    assert!(
        legend().any(|[red, _, blue]| red > 150 && blue < 60) && legend().any(|[red, _, blue]| red < 90 && blue > 180)
    );
}
