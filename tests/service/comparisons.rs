use serde_json::json;

use crate::server::*;

/// The sample retina at its working size, less some columns on the right.
fn eye(cut: u32) -> Vec<u8> {
    let sample = image::load_from_memory(include_bytes!("../../assets/retina.jpg")).unwrap().thumbnail(560, 560);
    let mut file = std::io::Cursor::new(Vec::new());
    sample.crop_imm(0, 0, 560 - cut, 560).write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

#[test]
fn a_comparison_uses_the_corrections_names_its_revisions_and_comes_in_every_format() {
    let server = Server::start(&[]);
    let [before, after] = [0, 20].map(|cut| server.upload(eye(cut)));
    let body = json!({"before": id_in(&before), "after": id_in(&after), "points": [[300, 200]]}).to_string();
    let tracing = server.post(&format!("{before}/tracing"), "").expect(201).json();
    let kind = if tracing["features"][0]["properties"]["kind"] == "vein" { "artery" } else { "vein" };
    let edits = json!({"edits": [{"op": "set-kind", "segment": 0, "kind": kind}]}).to_string();
    server.send("PATCH", &format!("{before}/tracing"), &[], edits).expect(200);

    let found = server.post("/v1/comparisons", &body).expect(200).json();
    assert_eq!([&found["before"]["revision"], &found["after"]["revision"]], [&json!(2), &json!(null)]);
    assert_eq!([&found["before"]["image"], &found["registration"]["status"]], [id_in(&before), "ok"]);
    assert!((found["points"][0][0].as_f64().unwrap() - 300.0).abs() < 0.3);
    let mut differing = found["kind_differs"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap() as usize);
    assert!(differing.any(|index| found["features"][index]["properties"]["before"]["segments"][0] == 0));

    let job = server.submit("/v1/comparisons?format=csv", &body);
    server.await_status(&job, "successful");
    assert_eq!(server.get(&format!("{job}/result?format=geojson")).json(), found);
    let table = server.get(&format!("{job}/result")).expect(200);
    assert_eq!(table.column("width_percent")[1], found["changes"]["vein_width"]["percent"].to_string());
    assert_eq!(server.get(&format!("{job}/result?format=png")).png_size(), (2000, 1000));
    assert_eq!(server.get(&format!("{job}/result?format=pdf")).expect(200).header("content-type"), "application/pdf");
    server.get(&format!("{job}/result?format=swc")).expect_problem(422, &["geojson, csv, png or pdf"]);
}

#[test]
fn erasing_either_image_erases_its_comparisons() {
    let server = Server::start(&[]);
    for side in 0..2 {
        let images = [0, 1].map(|variant| server.upload(picture(2 * side + variant)));
        let job = server
            .submit("/v1/comparisons", json!({"before": id_in(&images[0]), "after": id_in(&images[1])}).to_string());
        server.await_status(&job, "successful");
        assert_eq!(server.get(&format!("{job}/result")).json()["registration"]["code"], "not-an-eye");
        server.delete(&images[side]).expect(204);
        server.get(&job).expect(404);
        assert_eq!(files_under(&server.data().join("blobs")).len(), side + 1);
    }
}

#[test]
fn a_wrong_request_is_refused_by_name_before_it_becomes_a_job() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let id = id_in(&image);
    for (body, status, word) in [
        (json!({"before": id}), 422, "after"),
        (json!({"before": id, "after": id, "tips": []}), 422, "tips"),
        (json!({"before": id, "after": id, "points": [[1, 9000]]}), 422, "points[0]"),
        (json!({"before": "0".repeat(32), "after": id}), 404, "000"),
    ] {
        for headers in [&[][..], &[ASYNC]] {
            server.send("POST", "/v1/comparisons", headers, body.to_string()).expect_problem(status, &[word]);
        }
    }
}
