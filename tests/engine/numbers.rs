//! Holds every number on the sample and on drawn pictures, so that none moves unless the method's number rises.
//!
//! After raising `METHOD`, or adding a quantity, run this with `RECORD_NUMBERS=1` to write `numbers.json` anew.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use vesseltrack::{Scene, Spacing, Task};

use crate::drawing::*;
use crate::sample::*;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Record {
    method: u64,
    networks: BTreeMap<String, String>,
    /// Tells machines apart that may round differently.
    arithmetic: u64,
    /// For each case and each place in its answer, the sum of the numbers there.
    numbers: BTreeMap<String, f64>,
}

fn answers() -> Vec<(String, Value)> {
    let spaced = |scene: Scene, x, y| Scene::new(scene.picture().clone().with_spacing(Spacing { x, y }));
    let eye = spaced(scene_of(SMALL.clone()), 0.022, 0.022);
    let wave = curve(|t| [10.0 + 140.0 * t, 40.0 + 9.0 * (9.0 * t).sin()]);
    let fork =
        spaced(drawing([160, 120], 0.01, &[wave.clone(), segment(wave[wave.len() / 3], [140.0, 105.0])]), 0.5, 0.4);
    let asked = [
        ("eye", &eye, Task::Trees, json!({})),
        ("click", &eye, Task::Tracks, json!({"seeds": [[120, 172]], "tips": [[280, 90]]})),
        ("fork", &fork, Task::Trees, json!({"subject": "lines"})),
        ("wave", &fork, Task::Tracks, json!({"seeds": [wave[0]], "tips": [wave.last()], "model": {"kind": "mixed"}})),
    ];
    let synthetic = ["x-ray", "octa", "crack"].map(|subject| {
        let picture = image::open(format!("{}/assets/synthetic-{subject}.png", env!("CARGO_MANIFEST_DIR"))).unwrap();
        (subject.to_owned(), auto(picture))
    });
    asked
        .map(|(name, scene, task, body)| (name.to_owned(), ask(scene, task, &body)))
        .into_iter()
        .chain(synthetic)
        .collect()
}

fn add_up(value: &Value, place: &str, sums: &mut BTreeMap<String, f64>) {
    match value {
        Value::Number(_) => *sums.entry(place.into()).or_default() += number(value),
        Value::Array(items) => items.iter().for_each(|item| add_up(item, place, sums)),
        Value::Object(members) => members.iter().for_each(|(name, it)| add_up(it, &format!("{place}/{name}"), sums)),
        _ => {}
    }
}

/// A hash of what this machine's mathematical library and vector units give.
fn arithmetic() -> u64 {
    let mut hash = DefaultHasher::new();
    for x in (1..5000).map(|step| std::hint::black_box(step as f32 / 777.0)) {
        [x.sin(), x.cos(), x.exp(), x.ln(), x.atan2(1.3), x.powf(0.3), x.hypot(0.7)].map(f32::to_bits).hash(&mut hash);
    }
    #[cfg(target_arch = "x86_64")]
    (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).hash(&mut hash);
    hash.finish()
}

fn measure() -> Record {
    let mut record =
        Record { method: 0, networks: BTreeMap::new(), arithmetic: arithmetic(), numbers: BTreeMap::new() };
    for (name, mut answer) in answers() {
        let made_by = answer["provenance"].take();
        record.method = made_by["method"].as_u64().unwrap();
        record.networks.extend(BTreeMap::deserialize(&made_by["networks"]).unwrap());
        add_up(&answer, &name, &mut record.numbers);
    }
    record.numbers.values_mut().for_each(|sum| *sum = (*sum * 1e6).round() / 1e6);
    record
}

/// What has changed although the method has not. With other arithmetic only a picture's totals must be near.
fn moved(then: &Record, now: &Record) -> Vec<String> {
    let holds = |place: &str, old: f64, new: f64| {
        let is_total = place.contains("/measurements/") && !place.contains("/features/") && !place.contains("/trees/");
        if then.arithmetic == now.arithmetic { new == old } else { !is_total || (new - old).abs() <= 0.2 * old.abs() }
    };
    let numbers = then.numbers.iter().map(|(place, &old)| (place, old, now.numbers.get(place).copied()));
    let numbers = numbers.filter(|&(place, old, new)| !new.is_some_and(|new| holds(place, old, new)));
    let networks = (then.networks != now.networks).then(|| "the networks".into());
    let all = numbers.map(|(place, old, new)| format!("{place}: {old} to {new:?}")).chain(networks);
    all.filter(|_| now.method <= then.method).collect()
}

#[test]
fn no_number_moves_unless_the_method_rises() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |name: &str| serde_json::from_slice::<Value>(&std::fs::read(root.join(name)).unwrap()).unwrap();
    let (mut then, now) = (Record::deserialize(read("tests/engine/numbers.json")).unwrap(), measure());
    assert_eq!(moved(&then, &now), [""; 0], "raise METHOD in src/analysis/provenance.rs, or undo the change");
    if std::env::var_os("RECORD_NUMBERS").is_some() {
        std::fs::write(root.join("tests/engine/numbers.json"), serde_json::to_string_pretty(&now).unwrap() + "\n")
            .unwrap();
        then = now.clone();
    }
    assert_eq!(then.method, now.method, "run this test with RECORD_NUMBERS=1");
    let schemas = &read("openapi/openapi.json")["components"]["schemas"];
    let quantities =
        ["Measurements", "EyeMeasurements"].map(|it| schemas[it]["properties"].as_object().unwrap().keys());
    for name in quantities.into_iter().flatten() {
        let is_held = then.numbers.keys().any(|place| place.ends_with(&format!("/measurements/{name}")));
        assert!(is_held, "{name} is not held; run this test with RECORD_NUMBERS=1");
    }
}

#[test]
fn the_guard_sees_a_last_digit_and_a_network_and_lets_a_new_method_or_number_pass() {
    let numbers = [("eye/eyes/measurements/avr".into(), 0.7)].into();
    let then = Record { method: 2, networks: BTreeMap::new(), arithmetic: 0, numbers };
    let with = |place: &str, value| Record { numbers: [(place.into(), value)].into(), ..then.clone() };
    let changed = with("eye/eyes/measurements/avr", 0.7001);
    let retrained = Record { networks: [("retina".into(), "0".into())].into(), ..then.clone() };
    assert_eq!([&changed, &retrained, &with("other", 0.7)].map(|now| moved(&then, now).len()), [1; 3]);
    let mut grown = then.clone();
    grown.numbers.insert("other".into(), 1.0);
    assert!(moved(&then, &grown).is_empty() && moved(&then, &Record { method: 3, ..changed }).is_empty());
}
