//! The released commands, flags, variables and defaults, and what `track` prints.

use std::process::Command;

use serde_json::{Value, json};

use crate::{RELEASES, assert_holds, assert_keeps_table, kept, kept_json};

fn run(arguments: &[&str]) -> String {
    let mut program = Command::new(env!("CARGO_BIN_EXE_vesseltrack"));
    let output = program.env_clear().current_dir(kept("")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The flags in a command's help, each with its variable and its default. A default in words is left out.
fn flags(help: &str) -> Value {
    let entries = help.split("\n      --").skip(1).map(|entry| {
        let after = |label| entry.rsplit_once(label).and_then(|(_, rest)| rest.split([']', '=']).next());
        let takes_a_value = entry.split_whitespace().nth(1).is_some_and(|word| word.starts_with('<'));
        let mut facts = json!({"takes_a_value": takes_a_value});
        for (name, value) in [("variable", after("[env: ")), ("default", after("[default: "))] {
            if let Some(value) = value.filter(|value| !value.contains(' ')) {
                facts[name] = value.into();
            }
        }
        (entry.split_whitespace().next().unwrap().to_owned(), facts)
    });
    Value::Object(entries.collect())
}

#[test]
fn each_command_keeps_its_flags_with_their_variables_and_defaults() {
    let all = ["track", "evaluate", "serve", "health", "copy", "openapi"];
    let count = |release| {
        let commands = all[..if cfg!(feature = "server") { all.len() } else { 2 }].iter().map(|command| {
            let mut then = flags(&std::fs::read_to_string(kept(&format!("{release}/help/{command}.txt"))).unwrap());
            // Frame 0 of a run has no dye, so tracing it unasked was a wrong result.
            then.get_mut("frame").and_then(Value::as_object_mut).map(|frame| frame.remove("default"));
            assert_holds(&flags(&run(&[command, "--help"])), &then, command);
            then.as_object().unwrap().len()
        });
        commands.sum::<usize>()
    };
    assert_eq!(RELEASES.map(count), if cfg!(feature = "server") { [50, 63] } else { [16, 20] });
    assert_eq!(run(&["--version"]).split(' ').next(), Some("vesseltrack"));
}

const TRACK: [&str; 8] = ["track", "line.pgm", "--seed", "8,24", "--tip", "56,24", "--pixel-spacing-mm", "0.5"];

/// Every member's place and kind, without its value.
fn shape(value: &Value) -> Value {
    match value {
        Value::Object(members) => members.iter().map(|(name, value)| (name.clone(), shape(value))).collect(),
        Value::Array(items) => items.iter().take(1).map(shape).collect(),
        Value::Number(_) => "a number".into(),
        Value::String(_) => "text".into(),
        Value::Bool(_) => "true or false".into(),
        Value::Null => Value::Null,
    }
}

#[test]
fn a_track_has_every_released_member_and_about_the_released_length() {
    let (now, then) = (serde_json::from_str::<Value>(&run(&TRACK)).unwrap(), kept_json("track.geojson"));
    assert_holds(&shape(&now["features"]), &shape(&then["features"]), "features");
    let length = |answer: &Value| answer["features"][0]["properties"]["measurements"]["length_mm"].as_f64().unwrap();
    assert!((length(&now) - length(&then)).abs() < 1.0, "{} for {}", length(&now), length(&then));
}

#[test]
fn released_parameters_still_repeat_a_run() {
    let (then, file) = (kept_json("track.geojson"), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, then["parameters"].to_string()).unwrap();
    let now = run(&[&TRACK[..], &["--request", file.path().to_str().unwrap()]].concat());
    assert_holds(&serde_json::from_str::<Value>(&now).unwrap()["parameters"], &then["parameters"], "parameters");
}

#[test]
fn new_columns_come_after_the_released_ones() {
    let (now, then) = (run(&[&TRACK[..], &["--format", "csv"]].concat()), include_str!("track.csv"));
    let columns = |table: &str| table.lines().next().unwrap().split(',').map(str::to_owned).collect::<Vec<_>>();
    assert!(columns(&now).starts_with(&columns(then)), "{now}");
    assert_eq!(now.lines().count(), then.lines().count());
}

#[test]
fn a_released_summary_is_taken_up_and_shows_that_it_mixes_methods() {
    let (file, then) = (tempfile::NamedTempFile::new().unwrap(), include_str!("56b2d70/summary.csv"));
    std::fs::write(&file, then).unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_vesseltrack"));
    let output = program
        .current_dir(kept(""))
        .args(["track", "line.pgm", "../../assets/synthetic-crack.png", "--summary"])
        .arg(file.path())
        .output()
        .unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("rows of method 1"),
        "{output:?}"
    );
    let now = std::fs::read_to_string(&file).unwrap();
    assert_keeps_table(now.trim_end().rsplit_once('\n').unwrap().0.trim_end(), then);
    let rows = csv::Reader::from_reader(now.as_bytes()).into_deserialize::<std::collections::HashMap<String, String>>();
    let versions: Vec<String> = rows.map(|row| row.unwrap()["version"].clone()).collect();
    assert_eq!(versions, ["0.1.0", "0.1.0", "", env!("CARGO_PKG_VERSION")]);
}
