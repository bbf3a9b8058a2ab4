use std::io::{Read, Write};

use crate::{
    images::{FORM, form},
    server::*,
};

#[test]
fn each_mistake_gets_a_problem_that_names_it() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let tracks = format!("{image}/tracks");
    server.get("/v2/images").expect_problem(404, &["/v2/images"]);
    for missing in
        ["/v1/images/nothing", "/v1/images/%00", "/v1/images/%ff", "/v1/jobs/0123456789abcdef0123456789abcdef"]
    {
        server.get(missing).expect_problem(404, &[]);
    }
    assert_eq!(server.get(&tracks).expect_problem(405, &["GET"]).header("allow"), "POST");
    server.post(&format!("{image}/fields/speed"), "{}").expect_problem(404, &["speed", "distance"]);

    server.post("/v1/images", "%PDF-1.7").expect_problem(415, &[]);
    server.post("/v1/images", &RETINA[..RETINA.len() / 2]).expect_problem(422, &["cut short"]);
    server.post("/v1/images?frame=1", picture(0)).expect_problem(422, &["frame", "1"]);
    server.post("/v1/images?pixel_spacing_mm=NaN", picture(0)).expect_problem(422, &["pixel_spacing_mm", "NaN", "x,y"]);
    server.post("/v1/images?spacing=1", picture(0)).expect_problem(422, &["\"spacing\"", "pixel_spacing_mm"]);
    let no_file = "--edge\r\nContent-Disposition: form-data; name=\"note\"\r\n\r\nleft\r\n--edge--";
    server.send("POST", "/v1/images", &[FORM], no_file).expect_problem(422, &["\"file\"", "\"image\""]);
    server.send("POST", "/v1/images", &[FORM], &form("file", &picture(1))[..900]).expect_problem(422, &["cut short"]);
    server.get("/v1/images?limit=0").expect_problem(422, &["limit", "\"0\"", "1 to 1000"]);
    server.get("/v1/jobs?after=x").expect_problem(422, &["after", "next"]);

    server.post(&tracks, "{").expect_problem(422, &["JSON"]);
    server.post(&tracks, "[".repeat(100_000)).expect_problem(422, &["JSON"]);
    server.post(&tracks, CLICK.replace("tips", "tops")).expect_problem(422, &["tops", "tips"]);
    server.post(&format!("{tracks}?format=xml"), CLICK).expect_problem(422, &["format", "xml", "csv"]);
    server.send("POST", &tracks, &[ASYNC], CLICK.replace("56", "99")).expect_problem(422, &["tips[0]", "99", "64"]);
    assert_eq!((server.get("/v1/images").ids().len(), server.get("/v1/jobs").ids().len()), (1, 0));
}

#[test]
fn each_limit_is_a_setting_and_is_named() {
    let limits = ["--max-body-mb=1", "--max-json-kb=1", "--max-megapixels=1", "--max-points=2", "--memory-mb=32"];
    let server = Server::start(&limits);
    let tracks = server.upload(picture(0)) + "/tracks";
    // The client sends it all before it reads, so the refusal must not reset the connection.
    server.post("/v1/images", vec![0; 20 << 20]).expect_problem(413, &["1048576", "--max-body-mb"]);
    server.post("/v1/images", RETINA).expect_problem(413, &["1411", "1000000"]);
    server.post(&tracks, CLICK.to_owned() + &" ".repeat(1024)).expect_problem(413, &["1024", "--max-json-kb"]);
    server.post(&tracks, CLICK.replace("[[56", "[[9, 9], [56")).expect_problem(413, &["3 points", "--max-points"]);
    let fine_grid = CLICK.replace('}', r#", "grid": {"scale": 4, "orientations": 128}}"#);
    server.post(&tracks, fine_grid).expect_problem(413, &["scale", "would fit"]);
    server.post(&tracks, CLICK).expect(200);
}

#[test]
fn an_endless_form_is_refused_wherever_it_runs_on() {
    let server = Server::start(&["--max-body-mb=16"]);
    let file = "--edge\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\n";
    let field = "--edge\r\nContent-Disposition: form-data; name=\"x\"\r\n\r\n\r\n";
    let cases = [
        (file, "x", "--max-body-mb"),
        ("", "x", "outside a file"),
        ("--edge\r\nA: ", "x", "outside a file"),
        ("", field, "fields"),
    ];
    for (start, filler, cause) in cases {
        let mut stream = server.connect();
        let head =
            format!("POST /v1/images HTTP/1.1\r\n{FORM}\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n");
        stream.write_all(head.as_bytes()).unwrap();
        let block = filler.repeat((1 << 20) / filler.len());
        for chunk in [start].into_iter().chain([&*block; 20]).filter(|chunk| !chunk.is_empty()) {
            stream.write_all(format!("{:x}\r\n{chunk}\r\n", chunk.len()).as_bytes()).unwrap();
        }
        Reply::read(stream).expect_problem(413, &[cause]);
    }
}

#[test]
fn slow_clients_time_out() {
    let server = Server::start(&["--client-timeout", "1s"]);
    let mut half_a_head = server.connect();
    half_a_head.write_all(b"GET /healthz HTTP/1.1\r\nHo").unwrap();
    let trickling = server.begin("POST", "/v1/images", &["Content-Length: 100000"], "P5");
    for _ in 0..8 {
        std::thread::sleep(std::time::Duration::from_millis(200));
        let _ = (&trickling).write_all(b" ");
    }
    Reply::read(trickling).expect_problem(408, &["too slowly"]);
    let mut reply = String::new();
    half_a_head.read_to_string(&mut reply).unwrap();
    assert!(!reply.contains("200 OK"));
}
