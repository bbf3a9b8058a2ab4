//! The order of the folders in `src/`, as docs/architecture.md has it.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

/// Each may use only those after it.
const ORDER: [&str; 28] = [
    "cli",
    "http",
    "dimse",
    "service",
    "store",
    "wire",
    "export",
    "comparison",
    "analysis",
    "retina",
    "octa",
    "subject",
    "tracking",
    "vessels",
    "quantity",
    "marching",
    "metric",
    "cost",
    "nets",
    "lift",
    "picture",
    "options",
    "geometry",
    "control",
    "error",
    "text",
    "tuning",
    "warning",
];
const FIRST_OF_ENGINE: usize = 6;

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file's module path, and its code without comments and tests.
fn files() -> Vec<(Vec<String>, String)> {
    let paths = walkdir::WalkDir::new(source()).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| {
        let names = path.strip_prefix(source()).unwrap().with_extension("");
        let module: Vec<_> =
            names.iter().map(|name| name.to_str().unwrap().to_owned()).filter(|name| name != "mod").collect();
        let text = fs::read_to_string(path).unwrap();
        let code =
            text.split("mod tests {").next().unwrap().lines().filter(|line| !line.trim_start().starts_with("//"));
        (module, code.collect::<Vec<_>>().join("\n"))
    };
    let files = paths.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).map(read);
    files.filter(|(module, _)| ORDER.contains(&module[0].as_str()) && !module.contains(&"tests".into())).collect()
}

/// The first name of each path that follows `prefix`, with groups in braces taken apart.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let name = |text: &str| text.trim_start().chars().take_while(|it| it.is_alphanumeric() || *it == '_').collect();
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        let mut depth = 0;
        names.push(name(rest));
        for (at, character) in rest.char_indices().filter(|_| rest.starts_with('{')) {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => names.push(name(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

#[test]
fn a_folder_uses_only_those_below_it_and_the_engine_no_server() {
    let root = fs::read_to_string(source().join("lib.rs")).unwrap();
    let mut homes: HashMap<String, usize> = ORDER.iter().map(|name| name.to_string()).zip(0..).collect();
    for (rank, folder) in ORDER.iter().enumerate() {
        homes.extend(names_after(&root, &format!("pub use {folder}::")).into_iter().map(|item| (item, rank)));
    }
    homes.remove("");
    let declared = names_after(&root, "\nmod ");
    assert_eq!(declared.iter().map(String::as_str).collect::<BTreeSet<_>>(), ORDER.into());
    for (module, code) in files() {
        let rank = homes[&module[0]];
        for name in names_after(&code, "crate::") {
            assert!(homes.get(&name).is_none_or(|&home| home >= rank), "{module:?} uses {name}, which is above it");
        }
        let uses_server = ["tokio::", "axum::", "sqlx::"].iter().any(|server| code.contains(server));
        assert!(rank < FIRST_OF_ENGINE || !uses_server, "{module:?} is in the engine");
    }
}

/// The file or folder within `parent` that a name belongs to, by itself or by what `parent` exports.
fn home(parent: &[String], name: &str) -> Option<String> {
    let folder = source().join(parent.join("/"));
    if !name.is_empty() && (folder.join(name).is_dir() || folder.join(name).with_extension("rs").is_file()) {
        return Some(name.into());
    }
    let root = fs::read_to_string(folder.join("mod.rs")).ok()?;
    let mut children = names_after(&root, "mod ").into_iter();
    children.find(|child| !name.is_empty() && names_after(&root, &format!("{child}::")).iter().any(|it| it == name))
}

#[test]
fn the_modules_of_a_folder_import_each_other_in_no_circle() {
    let mut uses = BTreeSet::new();
    // A picture names its format, and formats hold one another.
    for (module, code) in files().into_iter().filter(|(module, _)| module[0] != "picture") {
        for depth in 1..module.len() {
            let (parent, ups) = (&module[..depth], module.len() - depth);
            // A longer row of `super::` is about a folder further up.
            let code = code.replace(&"super::".repeat(ups + 1), "");
            let prefixes = [format!("crate::{}::", parent.join("::")), "super::".repeat(ups)];
            let names = prefixes.iter().flat_map(|prefix| names_after(&code, prefix));
            let others = names.filter_map(|name| home(parent, &name)).filter(|other| *other != module[depth]);
            uses.extend(others.map(|other| [&module[depth], &other].map(|it| format!("{}/{it}", parent.join("/")))));
        }
    }
    assert!(uses.contains(&["marching/race".into(), "marching/front".into()]));
    // What is left once all ends are pruned lies on a circle.
    let is_end = |uses: &BTreeSet<[String; 2]>, [from, to]: &[String; 2]| {
        uses.iter().all(|it| it[0] != *to) || uses.iter().all(|it| it[1] != *from)
    };
    while let Some(end) = uses.iter().find(|it| is_end(&uses, it)).cloned() {
        uses.remove(&end);
    }
    assert_eq!(uses, BTreeSet::new());
}

#[test]
fn no_two_folders_of_picture_import_each_other() {
    let uses = |one: &str, other: &str| {
        let own = files().into_iter().filter(|(module, _)| module[0] == "picture" && module.contains(&one.into()));
        own.map(|file| file.1)
            .any(|code| ["super::", "decode::"].iter().any(|it| names_after(&code, it).contains(&other.into())))
    };
    assert!(uses("dicom", "jpeg") && !uses("jpeg", "dicom") && !uses("jpeg", "tiff"));
}

#[test]
fn only_the_list_of_subjects_and_the_evaluation_know_of_the_retina() {
    let knowing = files().into_iter().filter(|(_, code)| code.contains("retina::")).map(|(module, _)| module.join("/"));
    let outside: BTreeSet<_> = knowing.filter(|module| !module.starts_with("retina")).collect();
    assert_eq!(outside, ["analysis/subjects", "analysis/tuning", "cli/evaluate/eyes"].map(String::from).into());
}

/// The files that may have fractions as constants, and why those are not for tuning.
const FIXED: [(&str, &str); 16] = [
    ("analysis/survey/span", "as the network was trained"),
    ("analysis/survey/glance", "as the network was trained"),
    ("analysis/survey", "the size of a unit, and bounds on work"),
    ("cost/kinds", "a stored scale"),
    ("cost/learned/input", "as the network was trained"),
    ("cost/learned/reading", "as the network was trained"),
    ("cost/line_map", "a stored scale"),
    ("cost/ridge", "the default of an option"),
    ("cost/vesselness", "the paper's"),
    ("retina/calibres", "definitions"),
    ("retina/estimate", "the definition of an interval"),
    ("retina/rings", "the definitions of the zones"),
    ("retina/landmarks", "as the network was trained"),
    ("retina/quality", "the area of a field"),
    ("tracking/gauge/profile", "the step between the samples of an array"),
    ("tracking/kinds", "signs"),
];

#[test]
fn what_decides_accuracy_is_in_a_tuning() {
    let is_fraction = |line: &str| line.contains("const ") && ["f32", "f64"].iter().any(|kind| line.contains(kind));
    let deciding = ["comparison", "analysis", "retina", "octa", "subject", "tracking", "cost"];
    let files =
        files().into_iter().filter(|(module, code)| deciding.contains(&&*module[0]) && code.lines().any(is_fraction));
    assert_eq!(files.map(|(module, _)| module.join("/")).collect::<BTreeSet<_>>(), FIXED.map(|it| it.0.into()).into());
}
