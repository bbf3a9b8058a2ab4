//! Bodies as clients really send them, and the one call from an image to an answer.

use std::io::Write;

use flate2::{
    Compression,
    write::{GzEncoder, ZlibEncoder},
};

use crate::{images::FORM, server::*};

const DICOM: &[u8] = include_bytes!("../released/line.dcm");
const GZIP: &str = "Content-Encoding: gzip";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A field whose name ends in `@` has a file name.
fn form(fields: &[(&str, &[u8])]) -> Vec<u8> {
    let part = |&(name, value): &(&str, &[u8])| {
        let names = name.strip_suffix('@').map_or(format!("\"{name}\""), |name| format!("\"{name}\"; filename=\"a\""));
        [format!("--edge\r\nContent-Disposition: form-data; name={names}\r\n\r\n").as_bytes(), value, b"\r\n"].concat()
    };
    fields.iter().flat_map(part).chain(*b"--edge--\r\n").collect()
}

#[test]
fn a_compressed_body_is_read_on_every_kind_of_route() {
    let server = Server::start(&[]);
    let (file, mut zlib) = (picture(0), ZlibEncoder::new(Vec::new(), Compression::fast()));
    let tracks = server.upload(&file) + "/tracks";
    zlib.write_all(&file).unwrap();
    for (headers, body) in [
        (&[GZIP][..], gzip(&file)),
        (&["Content-Encoding: identity, X-GZIP"], [gzip(&file[..99]), gzip(&file[99..])].concat()),
        (&["Content-Encoding: deflate"], zlib.finish().unwrap()),
        (&["Content-Encoding: utf-8"], file.clone()),
        (&[GZIP, FORM], gzip(form(&[("file@", &file)]))),
    ] {
        server.send("POST", "/v1/images", headers, body).expect(200);
    }
    assert_eq!(server.send("POST", &tracks, &[GZIP], gzip(CLICK)).expect(200).body, server.post(&tracks, CLICK).body);
    server.send("POST", "/dicomweb/studies", &[GZIP, "Content-Type: application/dicom"], gzip(DICOM)).expect(200);
    assert_eq!(server.get("/v1/images").ids().len(), 2);
}

#[test]
fn limits_count_inflated_bytes_and_a_wrong_encoding_is_named() {
    let server = Server::start(&["--max-body-mb=1", "--max-json-kb=1"]);
    let (tracks, whole) = (server.upload(picture(0)) + "/tracks", gzip(picture(1)));
    server.send("POST", "/v1/images", &[GZIP], gzip(vec![0; 2 << 20])).expect_problem(413, &["--max-body-mb"]);
    server.send("POST", &tracks, &[GZIP], gzip(" ".repeat(2000))).expect_problem(413, &["--max-json-kb"]);
    for damaged in [&whole[..whole.len() - 4], &picture(1)] {
        server.send("POST", "/v1/images", &[GZIP], damaged).expect_problem(400, &["Content-Encoding"]);
    }
    server.send("POST", "/v1/images", &["Content-Encoding: br"], "x").expect_problem(415, &["br", "gzip"]);
}

#[test]
fn a_forms_boundary_is_found_in_its_body() {
    let (server, body) = (Server::start(&[]), form(&[("image@", &picture(0))]));
    server.upload(picture(0));
    for kind in ["multipart/form-data", "multipart/form-data; boundary=other", "image/jpeg"] {
        server.send("POST", "/v1/images", &[&format!("Content-Type: {kind}")], &body).expect(200);
    }
    let related = ["Content-Type: multipart/related; type=application/dicom"];
    server.send("POST", "/dicomweb/studies", &related, form(&[("x", DICOM)])).expect(200);
    server.send("POST", "/dicomweb/studies", &related, DICOM).expect_problem(415, &["no boundary"]);
}

#[test]
fn a_form_gives_its_image_under_any_name_unless_that_is_ambiguous() {
    let (server, wanted, other) = (Server::start(&[]), picture(0), picture(1));
    let post = |fields: &[(&str, &[u8])]| server.send("POST", "/v1/images", &[FORM], form(fields));
    server.upload(&wanted);
    post(&[("photo@", &wanted), ("note", b"left")]).expect(200);
    post(&[("a@", &other), ("b@", &other), ("image", &wanted), ("c@", &other)]).expect(200);
    post(&[("image@", &other), ("file@", &wanted), ("frame", b"")]).expect(200);
    for names in [["file@", "file@"], ["image@", "image@"], ["left@", "right@"]] {
        post(&[(names[0], &wanted), (names[1], &other)]).expect_problem(422, &["more than one"]);
    }
    assert_eq!(
        post(&[("file@", &wanted), ("pixel_spacing_mm", b"0.5")]).expect(201).json()["pixel_spacing_mm"]["x"],
        0.5
    );
    post(&[("frame", b"first"), ("file@", &wanted)]).expect_problem(422, &["frame", "first"]);
}

#[test]
fn one_call_gives_what_two_give_and_can_keep_nothing() {
    let server = Server::start(&[]);
    let options = "{\n\"cost\": {\"kind\": \"ridge\"}}";
    let call = |query: &str, more: &[(&str, &[u8])]| {
        let fields = [&[("image@", DICOM), ("options", options.as_bytes())], more].concat();
        server.send("POST", &format!("/v1/auto?{query}"), &[FORM], form(&fields))
    };
    let formats = ["geojson", "csv", "swc", "png", "summary"];
    let unkept = formats.map(|format| call(&format!("format={format}"), &[("keep", b"false")]).expect(200));
    assert_eq!(&call("keep=false&format=dicom-sr", &[]).expect(200).body[128..132], b"DICM");
    server.post("/v1/auto?keep=0&format=dicom-sr", picture(0)).expect_problem(422, &["needs a DICOM image"]);
    call("", &[("kep", b"false")]).expect_problem(422, &["kep", "keep"]);
    server.post("/v1/auto?options=%7B%22snip%22:1%7D", DICOM).expect_problem(422, &["snip"]);
    assert!(server.get("/v1/images").ids().is_empty() && files_under(&server.data().join("blobs")).is_empty());
    eventually("nothing is held", || server.metric("vesseltrack_memory_reserved_bytes") == 0.0);

    assert!(!unkept[0].json()["features"].as_array().unwrap().is_empty());
    for (format, unkept) in formats.iter().zip(unkept) {
        let kept = call(&format!("format={format}"), &[]).expect(200);
        let second = server.post(&format!("{}/trees?format={format}", kept.header("location")), options).expect(200);
        assert!(kept.body == second.body && unkept.body == second.body, "{format}");
        assert_eq!(unkept.header("content-type"), second.header("content-type"));
    }
    server.await_status(&server.submit("/v1/auto", picture(0)), "successful");
}
