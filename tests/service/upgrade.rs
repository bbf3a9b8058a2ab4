//! `data-folder-1` was written by version 0.1.0, and `data-folder-2` with the second format of the database, which has
//! tracings. Never change them: add a folder for each later format.

use std::path::Path;

use serde_json::{Value, json};

use crate::server::*;

fn serving_a_copy_of(name: &str) -> Server {
    let (source, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/service").join(name), tempfile::tempdir().unwrap());
    for file in files_under(&source) {
        let copy = folder.path().join("data").join(file.strip_prefix(&source).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::write(copy, std::fs::read(file).unwrap()).unwrap();
    }
    Server::start_in(folder, &[])
}

#[test]
fn a_folder_of_the_first_format_opens_whole() {
    let server = serving_a_copy_of("data-folder-1");
    let known = server.post("/v1/images?pixel_spacing_mm=0.5,0.25", picture(0)).expect(200).json();
    assert_eq!(json!([known["name"], known["pixel_spacing_mm"]]), json!(["line.pgm", {"x": 0.5, "y": 0.25}]));
    let images = server.get("/v1/images").ids();
    assert_eq!(server.get("/v1/images?study_uid=2.25.1&series_uid=2.25.2&instance_uid=2.25.3").ids(), images[..1]);
    assert_eq!(known["id"], images[1]);
    for id in &images {
        assert_eq!(server.get(&format!("/v1/images/{id}/preview.png")).png_size(), (64, 48));
    }

    let jobs: Vec<String> = server.get("/v1/jobs").ids().iter().map(|id| format!("/v1/jobs/{id}")).collect();
    let [waiting, dismissed, from_pacs, failed, click] = &jobs[..] else { panic!("{jobs:?}") };
    server.await_status(waiting, "successful");
    assert_eq!(server.get(dismissed).json()["status"], "dismissed");
    server.get(&format!("{failed}/result")).expect_problem(500, &["3 times"]);
    assert_eq!(server.get(from_pacs).json()["delivery"]["status"], "pending");
    assert_eq!(&server.get(&format!("{from_pacs}/result?format=dicom-sr")).expect(200).body[128..132], b"DICM");

    assert!(server.get(&format!("{click}/result")).expect(200).text().contains("length_mm"));
    let answer: Value = server.get(&format!("{click}/result?format=geojson")).json();
    assert_eq!(answer["features"][0]["properties"]["status"], "ok");
    let tracks = format!("/v1/images/{}/tracks?format=csv", images[1]);
    assert_eq!(
        server.send("POST", &tracks, &[ASYNC, "Idempotency-Key: once"], CLICK).expect(202).header("location"),
        click
    );

    let tracing = format!("/v1/images/{}/tracing", images[1]);
    server.post(&tracing, "").expect(201);
    let edits = r#"[{"op": "set-name", "tree": 0, "name": "line"}]"#;
    assert_eq!(server.send("PATCH", &tracing, &[], edits).expect(200).json()["revision"], 2);
}

#[test]
fn a_tracing_of_the_second_format_opens_with_all_its_revisions_and_can_be_edited() {
    let server = serving_a_copy_of("data-folder-2");
    let tracing = format!("/v1/images/{}/tracing", server.get("/v1/images").ids()[0]);
    let lines = |answer: &Value| -> Vec<Value> {
        let features =
            answer["features"].as_array().unwrap().iter().filter(|it| it["geometry"]["type"] == "LineString");
        let about = |it: &Value| {
            let (own, vertices) = (&it["properties"], it["geometry"]["coordinates"].as_array().unwrap());
            json!([own["segment"], own["parent"], own["kind"], own["name"], vertices.len(), vertices.last()])
        };
        features.map(about).collect()
    };
    let latest = server.get(&tracing).expect(200).json();
    let stored = [
        json!([0, null, "artery", "Größte", 2, [101.0, 145.3]]),
        json!([1, 0, "artery", "Größte", 384, [200.75, 336.8]]),
        json!([2, 0, "artery", "Größte", 226, [230.01, 76.0]]),
    ];
    assert_eq!(lines(&latest), stored);
    assert_eq!(
        json!([latest["revision"], latest["eyes"][0]["disc"], latest["pixel_spacing_mm"]["x"]]),
        json!([3, {"x": 75.0, "y": 217.0, "radius": 33.0}, 0.027])
    );
    assert!(server.get("/v1/summary").text().contains(",retina,true,eye.jpg,"));
    assert_eq!(lines(&server.get(&format!("{tracing}?revision=1")).expect(200).json()).len(), 0);
    let reverted = server.send("PATCH", &tracing, &[], r#"[{"op": "revert", "revision": 2}]"#).expect(200).json();
    assert_eq!(lines(&reverted).len(), 2);
}

#[test]
fn a_tracing_that_took_oblong_pixels_for_square_says_so_takes_edits_and_is_mended_by_tracing_anew() {
    let server = serving_a_copy_of("data-folder-2");
    let tracing = format!("/v1/images/{}/tracing", server.get("/v1/images").ids()[0]);
    let edit = |edits: &str| {
        let answer = server.send("PATCH", &tracing, &[], edits).expect(200).json();
        json!([answer["parameters"]["grid"]["pixel_aspect"], answer["warnings"].to_string().contains("pixel-shape")])
    };
    let add = r#"[{"op": "add", "seed": [101, 145], "tip": [200, 120]}]"#;
    assert_eq!(edit(r#"[{"op": "set-spacing", "x": 0.027, "y": 0.0216}]"#), json!([null, true]));
    assert_eq!(edit(add), json!([null, true]));
    assert_eq!(edit(r#"[{"op": "retrace"}]"#), json!([0.8, false]));
    assert_eq!(edit(add), json!([0.8, false]));
}
