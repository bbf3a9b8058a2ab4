//! What makes a result something to cite: its provenance, its quantities and its history.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::server::*;

const OCTA: &[u8] = include_bytes!("../../assets/synthetic-octa.png");

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn holds(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn every_format_says_what_made_it() {
    let server = Server::start(&[]);
    let image = server.upload(include_bytes!("../released/line.dcm"));
    let made_by = server.post(&format!("{image}/tracing"), "").expect(201).json()["provenance"].take();
    assert_eq!(server.get(&image).json()["tracing"]["provenance"], made_by);
    let hash = ring::digest::digest(&ring::digest::SHA256, include_bytes!("../../weights/survey.net"));
    let (version, survey) = (env!("CARGO_PKG_VERSION"), &hex::encode(hash)[..12]);
    assert_eq!([&made_by["version"], &made_by["networks"]["survey"]], [version, survey]);
    for format in ["csv", "summary", "swc", "png", "dicom-sr"] {
        let stored = server.get(&format!("{image}/tracing?format={format}"));
        for reply in [stored, server.post(&format!("{image}/tracks?format={format}"), CLICK)] {
            assert!(holds(&reply.body, version) && holds(&reply.body, &format!("survey:{survey}")), "{format}");
            if ["csv", "summary"].contains(&format) {
                assert_eq!(reply.column("method"), [made_by["method"].to_string()]);
            } else {
                assert!(holds(&reply.body, &format!("method {}", made_by["method"])), "{format}");
            }
        }
    }
}

#[test]
fn the_quantities_are_all_that_an_answer_holds_and_each_is_in_its_tables_and_in_the_manual() {
    let server = Server::start(&[]);
    let listed = server.get("/v1/quantities").expect(200).json()["items"].take();
    let image = server.post("/v1/images?pixel_spacing_mm=0.009", RETINA).expect(201).header("location").to_owned();
    let answer = server.post(&format!("{image}/tracing"), "").expect(201).json();
    assert_eq!(
        answer["provenance"]["networks"].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["landmarks", "retina", "span", "survey"]
    );
    let scan = server.post("/v1/images?pixel_spacing_mm=0.01", OCTA).expect(201).header("location").to_owned();
    let whole = server.post(&format!("{scan}/tracing"), "").expect(201).json();
    let holders = items(&answer["features"])
        .map(|it| &it["properties"])
        .chain(items(&answer["trees"]))
        .chain(items(&answer["eyes"]))
        .chain([&whole]);
    let held: BTreeSet<&str> =
        holders.filter_map(|it| it["measurements"].as_object()).flat_map(|it| it.keys().map(|name| &**name)).collect();
    assert_eq!(items(&listed).map(|it| it["name"].as_str().unwrap()).collect::<BTreeSet<_>>(), held);

    let [lines, summary] = ["csv", "summary"].map(|format| server.get(&format!("{image}/tracing?format={format}")));
    for quantity in items(&listed) {
        let name = quantity["name"].as_str().unwrap();
        assert!(
            ["unit", "definition", "reference"].iter().all(|member| quantity[member].as_str() > Some("")),
            "{name}"
        );
        match quantity["of"].as_str().unwrap() {
            "eye" => assert_eq!(summary.column(name), [answer["eyes"][0]["measurements"][name].to_string()]),
            "line" => assert!(lines.column(name).iter().any(|cell| !cell.is_empty()), "{name}"),
            "picture" => {
                let row = server.get(&format!("{scan}/tracing?format=summary"));
                assert_eq!(row.column(name), [whole["measurements"][name].to_string()]);
            }
            other => assert_eq!(other, "tree"),
        }
    }
}

#[test]
fn a_quantity_of_lines_is_in_every_format_that_has_numbers() {
    let server = Server::start(&[]);
    let tracing = format!("{}/tracing", server.upload(include_bytes!("../released/line.dcm")));
    let answer = server.post(&tracing, r#"{"subject": "lines"}"#).expect(201).json();
    let [lines, summary, swc, report] =
        ["csv", "summary", "swc", "dicom-sr"].map(|it| server.get(&format!("{tracing}?format={it}")));
    let (listed, own) = (server.get("/v1/quantities").json(), &answer["features"][0]["properties"]["measurements"]);
    for quantity in items(&listed["items"]).filter(|it| it["of"] == "line") {
        let (name, code) = (quantity["name"].as_str().unwrap(), quantity["dicom_code"].as_str().unwrap());
        assert_eq!([&answer["trees"][0]["measurements"][name], &answer["measurements"][name]], [&own[name]; 2]);
        assert_eq!([lines.column(name), summary.column(name)], [[own[name].to_string()], [own[name].to_string()]]);
        assert!(
            holds(&swc.body, &format!("{name} {}", own[name])) && holds(&report.body, code.split_once(':').unwrap().1),
            "{name}"
        );
    }
}

#[test]
fn the_revisions_say_who_made_which_edits_and_when_however_many_there_are() {
    let mut server = Server::start(&["--api-keys", "clinic:one,other:two"]);
    server.key = Some("one");
    let tracing = format!("{}/tracing", server.upload(picture(0)));
    let list = format!("{tracing}/revisions");
    server.get(&list).expect_problem(404, &["no tracing"]);
    let first = server.post(&tracing, "").expect(201).json();
    let same = server.send("PATCH", &tracing, &[], r#"[{"op": "remeasure"}]"#).expect(200).json();
    assert!(["features", "trees", "warnings", "corrected", "provenance"].iter().all(|it| same[it] == first[it]));
    let naming = |number: usize| json!([{"op": "set-name", "tree": 0, "name": number.to_string()}]);
    (3..=101).for_each(|number| drop(server.send("PATCH", &tracing, &[], naming(number).to_string()).expect(200)));

    let listed = server.get(&list).expect(200).json()["items"].take();
    let edits = [json!([]), json!([{"op": "remeasure"}])].into_iter().chain((3..=101).map(naming));
    let expected =
        (1..).zip(edits).map(|(number, edits)| json!([number, "clinic", edits, first["provenance"]["method"]]));
    assert!(
        items(&listed).map(|it| json!([it["revision"], it["author"], it["edits"], it["method"]])).eq(expected),
        "{listed}"
    );
    assert!(items(&listed).map(|it| humantime::parse_rfc3339(it["created"].as_str().unwrap()).unwrap()).is_sorted());
    server.key = Some("two");
    server.get(&list).expect(404);
}

#[test]
fn a_file_is_stored_once_and_stays_until_its_last_image_goes() {
    let mut server = Server::start(&[]);
    let file = include_bytes!("../files/samples/frames/pages.tif");
    let images = ["frame=1", "frame=0", "frame=1&pixel_spacing_mm=0.5"]
        .map(|query| server.post(&format!("/v1/images?{query}"), file).expect(201).header("location").to_owned());
    let (blobs, preview) = (server.data().join("blobs"), server.get(&format!("{}/preview.png", images[0])).body);
    assert_eq!(files_under(&blobs).len(), 1);
    images[..2].iter().for_each(|image| drop(server.delete(image).expect(204)));
    server.restart(&[]);
    assert_eq!(server.get(&format!("{}/preview.png", images[2])).expect(200).body, preview);
    server.delete(&images[2]).expect(204);
    assert_eq!(files_under(&blobs).len(), 0);
}

#[test]
fn a_summary_of_several_pages_has_each_image_once_and_in_order() {
    let server = Server::start(&[]);
    let trace = |variant| {
        let image = server.upload(picture(variant));
        server
            .post(&format!("{image}/tracing"), r#"{"empty": true, "grid": {"scale": 0.2, "orientations": 4}}"#)
            .expect(201);
        id_in(&image).to_owned()
    };
    let mut ids: Vec<String> = (0..205).map(trace).collect();
    assert_eq!(server.get("/v1/summary").expect(200).column("image"), ids);
    ids.reverse();
    assert_eq!(server.get(&format!("/v1/summary?image={}", ids.join("&image="))).expect(200).column("image"), ids);
}
