//! A data folder that the released program wrote: two images, two finished jobs, a queued one and a pending delivery.
//!
//! `answers.json` holds what that program said about them, by path.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
};

use serde_json::Value;

use crate::{assert_holds, assert_keeps_table, kept, kept_json, server::*};

pub fn open(name: &str, flags: &[&str]) -> Server {
    let (source, folder) = (kept(name), tempfile::tempdir().unwrap());
    for file in files_under(&source) {
        let copy = folder.path().join("data").join(file.strip_prefix(&source).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::write(copy, std::fs::read(file).unwrap()).unwrap();
    }
    Server::start_in(folder, flags)
}

fn path(name: &str) -> String {
    kept_json("answers.json")[name].as_str().unwrap().into()
}

#[test]
fn images_jobs_and_results_read_as_they_did() {
    let (server, answers) = (open("data-folder", &[]), kept_json("answers.json"));
    assert_eq!(answers["by_path"].as_object().unwrap().len(), 5);
    for (path, then) in answers["by_path"].as_object().unwrap() {
        assert_holds(&server.get(path).expect(200).json(), then, path);
    }
    for id in server.get("/v1/images").ids() {
        assert_eq!(server.get(&format!("/v1/images/{id}/preview.png")).png_size(), (64, 48));
    }
    // The same file gets the same id, and the same key the same job.
    let image = server.post("/v1/images?pixel_spacing_mm=0.5", include_bytes!("line.pgm")).expect(200);
    let tracks = format!("{}/tracks", image.header("location"));
    let again = server.send("POST", &tracks, &[ASYNC, "Idempotency-Key: once"], CLICK).expect(202);
    assert_eq!(again.header("location"), path("finished"));

    let table = server.get(&format!("{}/result?format=csv", path("finished"))).expect(200).text();
    assert_keeps_table(&table, answers["table"].as_str().unwrap());
}

#[test]
fn the_queued_job_is_run() {
    let server = open("data-folder", &[]);
    server.await_status(&path("queued"), "successful");
    let answer = server.get(&format!("{}/result", path("queued"))).expect(200).json();
    let is_on_the_line = |vertex: &Value| (vertex[1].as_f64().unwrap() - 24.0).abs() < 2.0;
    let vertices = answer["features"][0]["geometry"]["coordinates"].as_array().unwrap();
    assert!(vertices.len() > 1 && vertices.iter().all(is_on_the_line), "{answer}");
}

/// Takes one STOW-RS request, answers that all is stored, and gives its body.
fn store_once(pacs: &TcpListener) -> Vec<u8> {
    let mut request = BufReader::new(pacs.accept().unwrap().0);
    let head: Vec<String> = request.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap()];
    request.read_exact(&mut body).unwrap();
    request.get_mut().write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n{}").unwrap();
    body
}

#[test]
fn the_pending_delivery_is_made_with_the_uids_of_its_first_attempt() {
    let pacs = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = open("data-folder", &["--pacs-url", &format!("http://{}", pacs.local_addr().unwrap())]);
    let sent = std::thread::spawn(move || store_once(&pacs));
    eventually("it is delivered", || server.get(&path("undelivered")).json()["delivery"]["status"] == "delivered");
    let sent = String::from_utf8_lossy(&sent.join().unwrap()).into_owned();
    let uids: Vec<String> = serde_json::from_value(kept_json("answers.json")["uids"].take()).unwrap();
    assert!(uids.len() == 4 && uids.iter().all(|uid| sent.contains(uid)), "{uids:?}");
}
