//! The order of the folders in `src/`, as docs/architecture.md has it.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

/// Each may use only those after it.
const ORDER: [&str; 23] = [
    "cli", "http", "dimse", "service", "store", "export", "analysis", "retina", "tracking", "vessels", "marching",
    "metric", "cost", "nets", "lift", "picture", "options", "geometry", "control", "error", "text", "tuning",
    "warning",
];
const FIRST_OF_ENGINE: usize = 5;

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

#[test]
fn no_two_folders_within_one_import_each_other() {
    let mut uses = BTreeSet::new();
    for (module, code) in files() {
        for depth in 1..module.len() {
            let prefixes = [format!("crate::{}::", module[..depth].join("::")), "super::".repeat(module.len() - depth)];
            let names = prefixes.iter().flat_map(|prefix| names_after(&code, prefix));
            let folders =
                names.filter(|name| !name.is_empty() && source().join(module[..depth].join("/")).join(name).is_dir());
            uses.extend(folders.map(|name| (module[..depth].to_vec(), module[depth].clone(), name)));
        }
    }
    assert!(!uses.is_empty());
    for (parent, one, other) in uses.iter().filter(|(_, one, other)| one != other) {
        assert!(!uses.contains(&(parent.clone(), other.clone(), one.clone())), "{one} and {other} in {parent:?}");
    }
}
