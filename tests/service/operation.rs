use serde_json::Value;

use crate::server::*;

#[test]
fn the_committed_openapi_document_is_the_served_one() {
    let committed: Value = serde_json::from_str(include_str!("../../openapi/openapi.json")).unwrap();
    let printed: Value = serde_json::from_slice(&program().arg("openapi").output().unwrap().stdout).unwrap();
    assert!(printed == committed, "run: cargo run -- openapi > openapi/openapi.json");
    let server = Server::start(&[]);
    assert!(server.get("/openapi.json").json() == committed);
    let viewer = server.get("/docs/").text() + &server.get("/docs/swagger-initializer.js").expect(200).text();
    assert!(viewer.contains("../openapi.json") && !viewer.contains("https://"));
}

#[test]
fn every_setting_is_a_variable() {
    let help = String::from_utf8(program().args(["serve", "--help"]).output().unwrap().stdout).unwrap();
    let flags: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
    assert!(flags.contains(&"data-dir"));
    for flag in flags {
        assert!(help.contains(&format!("env: VESSELTRACK_{}", flag.to_uppercase().replace('-', "_"))), "{flag}");
    }
}

#[test]
fn every_metric_says_what_it_means() {
    let server = Server::start(&[]);
    let job = server.submit(&(server.upload(picture(0)) + "/tracks"), CLICK);
    server.await_status(&job, "successful");
    let text = server.get("/metrics").text();
    let named = |word| text.lines().filter_map(|line| line.strip_prefix(word)?.split(' ').next()).collect::<Vec<_>>();
    assert!(named("# TYPE ").len() > 10);
    assert_eq!(named("# HELP "), named("# TYPE "));
}

#[test]
fn a_request_shows_in_the_log_and_the_metrics_without_its_query() {
    let server = Server::start(&[]);
    let reply = server.send("GET", "/v1/images?study_uid=1.2.999", &["X-Request-Id: trace-7"], "");
    assert_eq!((reply.header("x-request-id"), server.get("/healthz").header("x-request-id").len()), ("trace-7", 32));
    eventually("it is logged", || server.log().contains("trace-7") && server.log().ends_with('\n'));
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines
            .iter()
            .any(|line| line["request_id"] == "trace-7" && line["route"] == "/v1/images" && line["status"] == 200)
    );
    assert!(!server.log().contains("1.2.999"));
    assert_eq!(server.metric(r#"vesseltrack_http_requests_total{method="GET",route="/v1/images",status="200"}"#), 1.0);
}

#[test]
fn text_is_compressed_for_those_who_ask() {
    let server = Server::start(&[]);
    let packed = server.send("GET", "/openapi.json", &["Accept-Encoding: gzip"], "");
    assert_eq!((packed.header("content-encoding"), &packed.body[..2]), ("gzip", &[0x1f, 0x8b][..]));
    assert!(2 * packed.body.len() < server.get("/openapi.json").body.len());
}

#[test]
fn health_tells_a_running_service_from_none() {
    let mut server = Server::start(&["--base-path", "/eyes"]);
    let mut health = program();
    health.arg("health").env("VESSELTRACK_LISTEN", &server.address);
    assert!(health.output().unwrap().status.success());
    server.kill();
    assert_eq!(health.output().unwrap().status.code(), Some(1));
}

#[test]
fn a_data_folder_that_is_in_use_or_too_new_is_refused_by_name() {
    let mut server = Server::start(&[]);
    let mut second = program();
    second.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(server.data());
    let mut complaint = || String::from_utf8(second.output().unwrap().stderr).unwrap();
    assert!(complaint().contains("another vesseltrack is using it"));
    server.kill();
    std::fs::write(server.data().join("format-version"), "2\n").unwrap();
    assert!(complaint().contains("format version 2, from a newer vesseltrack"));
}
