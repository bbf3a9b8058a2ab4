use serde_json::Value;

use crate::server::*;

fn vertices(feature: &Value) -> Vec<[f64; 2]> {
    serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap()
}

#[test]
fn two_clicks_on_the_sample_give_its_vein_and_the_next_two_hit_the_cache() {
    let server = Server::start(&[]);
    let tracks = server.upload(RETINA) + "/tracks";
    let reply = server.post(&tracks, r#"{"seeds": [[556, 328]], "tips": [[995, 430]]}"#).expect(200);
    assert_eq!(reply.header("content-type"), "application/geo+json");
    let feature = &reply.json()["features"][0];
    assert_eq!(feature["properties"]["status"], "ok");
    // The vein passes these points, which lie well off the straight line between the clicks.
    for [x, y] in [[672.0, 344.0], [801.0, 420.0]] {
        assert!(
            vertices(feature).iter().any(|vertex| (vertex[0] - x).hypot(vertex[1] - y) < 8.0),
            "it misses {x}, {y}"
        );
    }
    let again = server.post(&tracks, r#"{"seeds": [[672, 344]], "tips": [[801, 420]]}"#).expect(200);
    let timing = again.header("server-timing");
    assert!(timing.matches("desc=hit").count() == 2 && timing.contains("track;dur="), "{timing}");
    assert_eq!(server.metric(r#"vesseltrack_cache_requests_total{part="cost",outcome="miss"}"#), 1.0);
}

#[test]
fn an_image_is_lifted_once_for_all_that_need_its_score_and_never_for_the_network() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let score = |route: &str, cost: &str| {
        let body = format!(r#"{{"seeds": [[10, 10]], "grid": {{"orientations": 16}}, "cost": {cost}}}"#);
        let reply = server.post(&format!("{image}/fields/{route}"), body).expect(200);
        let entry = reply.header("server-timing").split(',').map(str::trim).find(|entry| entry.starts_with("score;"));
        entry.map(|entry| entry.contains("desc=hit"))
    };
    assert_eq!(score("cost", r#"{"kind": "learned"}"#), None);
    assert_eq!(score("cost", r#"{"kind": "vesselness"}"#), Some(false));
    let count =
        |outcome| server.metric(&format!(r#"vesseltrack_cache_requests_total{{part="score",outcome="{outcome}"}}"#));
    let misses = count("miss");
    assert_eq!(score("cost", r#"{"kind": "vesselness", "scales": [3]}"#), Some(true));
    assert_eq!(score("cost", r#"{"kind": "ridge"}"#), Some(true));
    assert_eq!(score("score", r#"{"kind": "learned"}"#), Some(true));
    assert_eq!((count("miss"), count("hit") >= 3.0), (misses, true));
}

#[test]
fn concurrent_requests_prepare_their_options_once() {
    let server = Server::start(&[]);
    let tracks = server.upload(picture(0)) + "/tracks";
    server.post(&tracks, CLICK).expect(200);
    let misses = || server.metric(r#"vesseltrack_cache_requests_total{part="cost",outcome="miss"}"#);
    let (before, body) = (misses(), CLICK.replace('}', r#", "grid": {"scale": 2}}"#));
    let pending: Vec<_> = (0..8).map(|_| server.begin("POST", &tracks, &[], &body)).collect();
    let answers: Vec<_> = pending.into_iter().map(|stream| Reply::read(stream).expect(200).body).collect();
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(misses() - before, 1.0);
}

#[test]
fn the_answer_is_the_same_with_no_cache_and_with_any_content_type() {
    let (cached, uncached) = (Server::start(&[]), Server::start(&["--cache-mb", "0"]));
    let tracks = cached.upload(picture(0)) + "/tracks";
    uncached.upload(picture(0));
    let expected = cached.post(&tracks, CLICK).expect(200);
    assert!(vertices(&expected.json()["features"][0]).iter().all(|[_, y]| (y - 24.0).abs() < 1.0));
    let utf16: Vec<u8> = format!("\u{feff}{CLICK}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (kind, body) in [("application/x-www-form-urlencoded", CLICK.as_bytes()), ("text/plain", &utf16)] {
        assert_eq!(uncached.send("POST", &tracks, &[&format!("Content-Type: {kind}")], body).text(), expected.text());
    }
    assert_eq!(uncached.metric("vesseltrack_cache_bytes"), 0.0);
    eventually("no memory is reserved", || uncached.metric("vesseltrack_memory_reserved_bytes") == 0.0);
}

#[test]
fn trees_come_in_every_format_and_a_job_gives_the_same_bytes() {
    let server = Server::start(&[]);
    let trees = server.upload(picture(0)) + "/trees";
    let request = r#"{"strategy": "per-seed", "groups": [{"seed": [8, 24], "tips": [[56, 24]]}]}"#;
    let job = server.submit(&format!("{trees}?format=CSV"), request);
    server.await_status(&job, "successful");
    for (format, kind) in
        [("geojson", "application/geo+json"), ("csv", "text/csv"), ("swc", "text/plain"), ("png", "image/png")]
    {
        let direct = server.post(&format!("{trees}?format={format}"), request).expect(200);
        let stored = server.get(&format!("{job}/result?format={format}")).expect(200);
        assert!(direct.header("content-type").starts_with(kind) && stored.header("content-type").starts_with(kind));
        assert!(!direct.body.is_empty() && direct.body == stored.body, "{format}");
    }
    assert!(server.get(&format!("{job}/result")).header("content-type").starts_with("text/csv"));
    server.get(&format!("{job}/result?format=dicom-sr")).expect_problem(422, &["DICOM"]);
}

#[test]
fn fields_are_numpy_files_on_the_working_grid() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let request = r#"{"seeds": [[8, 24]], "grid": {"scale": 0.5, "orientations": 8}}"#;
    for (name, depth) in [("score", 1), ("vesselness", 1), ("cost", 1), ("distance", 1), ("metric", 6)] {
        let npy = server.post(&format!("{image}/fields/{name}"), request).expect(200).body;
        let header = 10 + usize::from(u16::from_le_bytes([npy[8], npy[9]]));
        assert_eq!((&npy[..6], npy.len() - header), (&b"\x93NUMPY"[..], 24 * 32 * 8 * depth * 4), "{name}");
    }
}
