use serde_json::{Value, json};

use crate::server::*;

const FORMATS: [&str; 4] = ["csv", "swc", "png", "summary"];

fn edit(server: &Server, path: &str, headers: &[&str], edits: Value) -> Reply {
    server.send("PATCH", path, headers, json!({"edits": edits}).to_string())
}

fn naming(name: &str) -> Value {
    json!([{"op": "set-name", "tree": 0, "name": name}])
}

#[test]
fn a_corrected_eye_has_new_numbers_in_every_format_and_revert_gives_the_old_ones_back() {
    let mut server = Server::start(&[]);
    let image = server.post("/v1/images?name=%3Deye.jpg", RETINA).expect(201).header("location").to_owned();
    let path = format!("{image}/tracing");
    let first = server.post(&path, "").expect(201);
    let (found, auto) = (first.json(), server.post(&format!("{image}/trees"), AUTO).json());
    assert!(["features", "trees", "eyes", "warnings"].iter().all(|member| found[member] == auto[member]));
    assert_eq!((first.header("location"), json!([found["revision"], found["corrected"]])), (&*path, json!([1, false])));
    let in_formats = |server: &Server| FORMATS.map(|format| server.get(&format!("{path}?format={format}")).expect(200));
    let before = in_formats(&server);

    // After a restart nothing is cached, so this shows that an edit needs neither the picture nor a cost map.
    server.restart(&[]);
    let is_artery = |it: &&Value| it["properties"]["kind"] == "artery";
    let used =
        |it: &&Value| found["eyes"][0]["calibre_segments"].as_array().unwrap().contains(&it["properties"]["segment"]);
    let wrong =
        &found["features"].as_array().unwrap().iter().filter(is_artery).find(used).unwrap()["properties"]["tree"];
    let edits =
        json!([{"op": "set-kind", "tree": wrong, "kind": "vein"}, {"op": "set-spacing", "x": 0.009, "y": 0.009}]);
    let second = edit(&server, &path, &[&format!("If-Match: {}", first.header("etag"))], edits).expect(200);
    assert!(!second.header("server-timing").contains("prepare") && server.metric("vesseltrack_cache_bytes") == 0.0);
    let eye = &second.json()["eyes"][0];
    assert_ne!(eye["measurements"]["crae_px"], found["eyes"][0]["measurements"]["crae_px"]);
    assert_eq!(eye["micrometres_from"], "pixel-spacing");

    server.restart(&[]);
    assert!(server.get(&path).body == second.body && server.get(&format!("{path}?revision=1")).body == first.body);
    assert_eq!(server.get("/v1/images").json()["items"][0]["tracing"]["eyes"][0], *eye);
    let [csv, swc, png, summary] = in_formats(&server);
    assert!(
        csv.column("corrected")[0] == "true" && swc.text().contains("# corrected: true") && png.body != before[2].body
    );
    assert_eq!([summary.column("corrected"), summary.column("name")], [["true"], ["'=eye.jpg"]]);
    assert_eq!(server.get("/v1/summary").expect(200).text(), summary.text());

    let third = edit(&server, &path, &[], json!([{"op": "revert", "revision": 1}])).expect(200);
    assert!(third.text() == first.text().replace(r#""revision":1"#, r#""revision":3"#));
    assert!(in_formats(&server).iter().zip(&before).all(|(now, then)| now.body == then.body));
}

#[test]
fn an_empty_tracing_is_drawn_by_the_geodesic_and_a_bad_edit_stores_nothing() {
    let server = Server::start(&[]);
    let path = server.upload(picture(0)) + "/tracing";
    server.get(&path).expect_problem(404, &["no tracing"]);
    server.post(&path, CLICK).expect_problem(422, &["no points"]);
    assert_eq!(server.post(&path, r#"{"empty": true}"#).expect(201).json()["features"], json!([]));
    server.post(&path, "").expect_problem(409, &["has a tracing"]);

    let add = json!({"op": "add", "seed": [8, 25], "tip": [56, 23]});
    edit(&server, &path, &[], json!([add, {"op": "remove", "segment": 4}]))
        .expect_problem(422, &["edits[1]", "segment 4"]);
    edit(&server, &path, &[], json!([add, {"op": "set-kind", "tree": 0, "kind": "vein"}]))
        .expect_problem(422, &["retina"]);
    edit(&server, &format!("{path}?format=dicom-sr"), &[], json!([add])).expect_problem(422, &["DICOM"]);
    let drawn = edit(&server, &path, &[], json!([add])).expect(200).json();
    let line = drawn["features"][0]["geometry"]["coordinates"].as_array().unwrap();
    assert!(
        drawn["revision"] == 2 && line.len() > 40 && line.iter().all(|at| (at[1].as_f64().unwrap() - 24.0).abs() < 0.5)
    );
    server.get(&format!("{path}?revision=3")).expect_problem(404, &["1 to 2"]);
}

#[test]
fn of_editors_with_one_tag_one_wins_and_those_with_none_all_land() {
    let server = Server::start(&[]);
    let path = server.upload(picture(0)) + "/tracing";
    let tag = format!("If-Match: W/{}", server.post(&path, AUTO).expect(201).header("etag"));
    let race = |headers: &[&str]| {
        let sent: Vec<_> = (0..6).map(|_| server.begin("PATCH", &path, headers, naming("a").to_string())).collect();
        sent.into_iter().map(|stream| Reply::read(stream).status).collect::<Vec<_>>()
    };
    let mut statuses = race(&[&tag]);
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412, 412]);
    assert_eq!((race(&[]), &server.get(&path).json()["revision"]), (vec![200; 6], &json!(8)));
    assert_eq!(race(&["If-Match: 8", "Idempotency-Key: once"]), [200; 6]);
    let (once, spaced) = (["Idempotency-Key: once"], format!("{:#}", naming("a")));
    assert_eq!(server.send("PATCH", &path, &once, spaced).expect(200).json()["revision"], 9);
    edit(&server, &path, &once, naming("b")).expect_problem(422, &["Idempotency-Key"]);
    assert_eq!(server.get(&path).json()["revision"], 9);

    server.send("DELETE", &path, &[&tag], "").expect_problem(412, &["revision 9"]);
    server.delete(&format!("{path}?revision=9")).expect(422);
    server.delete(&path).expect(204);
    server.post(&path, AUTO).expect(201);
    edit(&server, &path, &[&tag], naming("b")).expect(412);
}

#[test]
fn names_stay_text_and_leave_no_trace_once_the_image_is_erased() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let path = format!("{image}/tracing");
    server.post(&path, "").expect(201);
    for (name, cell) in [("=1+1", "'=1+1"), ("12", "12"), ("<script>, \"é\"", "<script>, \"é\"")] {
        assert_eq!(edit(&server, &path, &[], naming(name)).expect(200).json()["trees"][0]["name"], name);
        assert_eq!(server.get(&format!("{path}?format=csv")).column("name")[0], cell);
    }
    let tag = server.get(&path).header("etag").trim_matches('"').to_owned();
    let holds_tag =
        |file: &std::path::PathBuf| std::fs::read(file).unwrap().windows(tag.len()).any(|it| it == tag.as_bytes());
    assert!(files_under(&server.data()).iter().any(holds_tag));
    server.delete(&image).expect(204);
    assert!(!files_under(&server.data()).iter().any(holds_tag) && !server.log().contains("script"));
}

#[test]
fn a_summary_has_the_tenants_own_tracings_in_the_order_asked_for() {
    let mut server = Server::start(&["--api-keys", "a:one,b:two"]);
    server.key = Some("one");
    let images = [0, 1, 2].map(|variant| server.upload(picture(variant)));
    let [first, second, bare] = images.each_ref().map(|image| id_in(image));
    images[..2].iter().for_each(|image| drop(server.post(&format!("{image}/tracing"), "").expect(201)));
    assert_eq!(server.get("/v1/summary").column("image"), [first, second]);
    assert_eq!(server.get(&format!("/v1/summary?image={second}&image={first}")).column("image"), [second, first]);
    server.get(&format!("/v1/summary?image={bare}")).expect_problem(404, &["no tracing", bare]);
    server.post(&format!("{}/tracing/deliveries", images[0]), "").expect_problem(409, &["--pacs-url"]);

    server.key = Some("two");
    server.get(&format!("/v1/summary?image={first}")).expect_problem(404, &["no image"]);
    server.upload(picture(0));
    server.get(&format!("{}/tracing", images[0])).expect(404);
    assert!(server.get("/v1/summary").expect(200).column("image").is_empty());
}

#[test]
fn a_graders_word_narrows_the_intervals_and_the_quality_follows_the_revision() {
    let server = Server::start(&[]);
    let path = format!("{}/tracing", server.upload(RETINA));
    let first = server.post(&path, "").expect(201).json();
    let width = |answer: &Value, name: &str| {
        let ends = &answer["eyes"][0]["intervals"][name];
        ends[1].as_f64().unwrap() - ends[0].as_f64().unwrap()
    };
    let lines =
        first["features"].as_array().unwrap().iter().map(|it| &it["properties"]).filter(|it| it["kind"].is_string());
    let confirmed: Value =
        lines.map(|it| json!({"op": "set-kind", "segment": it["segment"], "kind": it["kind"]})).collect();
    let sure = edit(&server, &path, &[], confirmed).expect(200).json();
    assert!(
        ["avr", "artery_tortuosity_index", "vein_density"].iter().all(|name| width(&sure, name) < width(&first, name))
    );

    let edits = json!([{"op": "set-fovea", "x": 700, "y": 690}, {"op": "set-side", "side": "Right"}]);
    let placed = edit(&server, &path, &[], edits).expect(200).json();
    assert_eq!(
        json!([placed["eyes"][0]["fovea"], placed["eyes"][0]["side"]]),
        json!([{"x": 700.0, "y": 690.0}, "right"])
    );
    let row = server.get(&format!("{path}?format=summary"));
    assert_eq!(
        ["avr_low", "avr_high"].map(|it| row.column(it).remove(0)),
        [0, 1].map(|end| placed["eyes"][0]["intervals"]["avr"][end].to_string())
    );
    edit(&server, &path, &[], json!([{"op": "set-side", "side": "left", "eye": 1}]))
        .expect_problem(422, &["from 0 to 0"]);

    let gone =
        first["trees"].as_array().unwrap().iter().map(|it| json!({"op": "remove", "tree": it["tree"]})).collect();
    let emptied = edit(&server, &path, &[], gone).expect(200).json();
    assert_eq!([&first, &emptied].map(|it| &it["eyes"][0]["quality"]["grade"]), ["good", "poor"]);
}

#[test]
fn every_table_can_be_had_for_excel_and_is_otherwise_as_released() {
    let server = Server::start(&[]);
    let id = server.post("/v1/images?name=Zo%C3%A9", picture(0)).expect(201).json()["id"].as_str().unwrap().to_owned();
    let (tracing, tracks) = (format!("/v1/images/{id}/tracing"), format!("/v1/images/{id}/tracks?format=csv"));
    server.post(&tracing, "").expect(201);
    for path in ["/v1/summary?".into(), format!("{tracing}?format=summary&")] {
        let [plain, excel] = [false, true].map(|excel| server.get(&format!("{path}excel={excel}")).expect(200).text());
        assert!(plain.starts_with("image,eye,") && excel.starts_with("\u{feff}name,image,eye,"), "{excel}");
        assert!(excel.contains(&format!("\r\nZoé,{id},")) && excel.len() == plain.len() + 3);
    }
    let job = server.submit(&tracks, CLICK);
    server.await_status(&job, "successful");
    for table in [server.post(&format!("{tracks}&excel=true"), CLICK), server.get(&format!("{job}/result?excel=true"))]
    {
        assert!(table.expect(200).text().starts_with("\u{feff}name,tip,"));
    }
    server.get(&format!("{tracing}?excel=true")).expect_problem(422, &["excel", "csv and summary"]);
}
