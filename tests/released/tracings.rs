//! A data folder with corrected tracings, as commit 56b2d70 wrote it, and all that its program said of them.

use serde_json::{Value, json};

use crate::{assert_holds, assert_keeps_table, data_folder::open, kept, server::*};

fn said() -> Value {
    let file = std::fs::File::open(kept("56b2d70/answers.json.gz")).unwrap();
    serde_json::from_reader(std::io::BufReader::new(flate2::read::GzDecoder::new(file))).unwrap()
}

fn by_path(said: &Value) -> impl Iterator<Item = (&String, &Value)> {
    assert!(said.as_object().unwrap().len() >= 3);
    said.as_object().unwrap().iter()
}

fn edit(server: &Server, image: &Value, edits: Value) -> Value {
    server.send("PATCH", &format!("{}/tracing", image.as_str().unwrap()), &[], edits.to_string()).expect(200).json()
}

fn is_warned(answer: &Value) -> bool {
    answer["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == "method-changed")
}

#[test]
fn every_revision_has_its_numbers_in_every_format_and_its_report_to_the_byte() {
    let (server, said) = (open("56b2d70/data-folder", &[]), said());
    for (path, then) in by_path(&said["json"]) {
        let now = server.get(path).expect(200).json();
        assert_holds(&now, then, path);
        if path.contains("/tracing") {
            assert_eq!(
                (&now["features"], &now["trees"], &now["eyes"]),
                (&then["features"], &then["trees"], &then["eyes"])
            );
            assert_eq!(json!([now["provenance"]["version"], now["provenance"]["method"]]), json!(["0.1.0", 1]));
        }
    }
    for (path, then) in by_path(&said["tables"]) {
        let now = server.get(path).expect(200);
        assert_keeps_table(&now.text(), then.as_str().unwrap());
        assert!(now.column("method").iter().all(|method| method == "1"), "{path}");
    }
    for (path, then) in by_path(&said["reports"]) {
        let hash = ring::digest::digest(&ring::digest::SHA256, &server.get(path).expect(200).body);
        assert_eq!(hex::encode(hash), *then, "{path}");
    }
}

#[test]
fn remeasuring_keeps_the_corrections_and_leaves_the_old_revision_as_it_was() {
    let (server, said) = (open("56b2d70/data-folder", &[]), said());
    let (eye, line) = (&said["paths"]["eye"], &said["paths"]["line"]);
    let second = format!("{}/tracing?revision=2", eye.as_str().unwrap());
    let (old, new) = (server.get(&second).body, edit(&server, eye, json!([{"op": "remeasure"}])));
    let drawn = |answer: &Value| -> Value {
        let of_feature = |it: &Value| json!([it["geometry"], it["properties"]["kind"], it["properties"]["name"]]);
        let features: Value = answer["features"].as_array().unwrap().iter().map(of_feature).collect();
        json!([features, answer["eyes"][0]["disc"], answer["pixel_spacing_mm"], answer["corrected"]])
    };
    assert_eq!(drawn(&new), drawn(&said["json"][&second]));
    let today = &new["provenance"]["method"];
    assert!(today.as_u64() > Some(1) && !is_warned(&new) && server.get(&second).body == old);
    assert_eq!(server.get("/v1/summary").column("method"), [today.to_string(), "1".into()]);

    let naming = json!([{"op": "set-name", "tree": 0, "name": "a"}]);
    assert_eq!(
        [edit(&server, line, naming.clone()), edit(&server, line, naming.clone())].map(|it| is_warned(&it)),
        [true, false]
    );
    let listed = server.get(&format!("{}/tracing/revisions", line.as_str().unwrap())).expect(200).json();
    let stories: Vec<_> =
        listed["items"].as_array().unwrap().iter().map(|it| json!([it["method"], it["edits"]])).collect();
    assert_eq!(stories, [json!([1, []]), json!([1, null]), json!([today, naming]), json!([today, naming])]);
}

#[test]
fn ids_hold_and_a_new_spacing_of_a_stored_file_stores_nothing() {
    let (server, said) = (open("56b2d70/data-folder", &[]), said());
    let (file, blobs) = (include_bytes!("line.pgm"), || files_under(&server.data().join("blobs/images")).len());
    for (query, name) in [("", "line"), ("?pixel_spacing_mm=0.5", "spaced")] {
        assert_eq!(
            server.post(&format!("/v1/images{query}"), file).expect(200).header("location"),
            said["paths"][name]
        );
    }
    let new = server.post("/v1/images?pixel_spacing_mm=0.25", file).expect(201).header("location").to_owned();
    server.delete(said["paths"]["line"].as_str().unwrap()).expect(204);
    assert_eq!(blobs(), 3);
    server.delete(&new).expect(204);
    assert_eq!(blobs(), 2);
}
