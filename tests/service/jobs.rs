use serde_json::Value;

use crate::server::*;

const RUNNING: &str = r#"vesseltrack_lane_running{lane="long"}"#;

#[test]
fn a_job_reports_rising_progress_and_ends_with_the_direct_answer() {
    let server = Server::start(&["--threads", "1"]);
    let image = server.upload(picture(0));
    let trees = format!("{image}/trees");
    let blocker = server.submit(&trees, endless());
    let accepted = server.send("POST", &trees, &[ASYNC], AUTO).expect(202);
    assert_eq!(
        (accepted.header("preference-applied"), &accepted.json()["status"]),
        ("respond-async", &"accepted".into())
    );
    let job = accepted.header("location");
    server.get(&format!("{job}/result")).expect_problem(409, &["has not ended"]);
    let events = server.begin("GET", &format!("{job}/events"), &["Accept-Encoding: gzip"], "");
    events.peek(&mut [0]).unwrap();
    assert_eq!(server.delete(&blocker).expect(200).json()["status"], "dismissed");

    let events = Reply::read(events).expect(200).text();
    let states: Vec<Value> =
        events.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok()).collect();
    assert!(states.iter().map(|state| state["progress"].as_f64().unwrap()).is_sorted());
    let last = states.last().unwrap();
    assert!(states[0]["status"] == "accepted" && last["status"] == "successful" && last["progress"] == 1.0, "{events}");
    assert_eq!(server.get(&format!("{job}/result")).expect(200).text(), server.post(&trees, AUTO).text());
    server.get(&format!("{blocker}/result")).expect_problem(409, &["dismissed"]);
    assert_eq!(server.get(&format!("/v1/jobs?image={}", id_in(&image))).ids(), [id_in(job), id_in(&blocker)]);
}

#[test]
fn wait_gives_the_result_if_it_comes_in_time_and_else_the_job() {
    let server = Server::start(&[]);
    let image = server.upload(picture(0));
    let quick =
        server.send("POST", &format!("{image}/tracks"), &["Prefer: respond-async, wait=200"], CLICK).expect(200);
    assert_eq!(server.get(quick.header("content-location")).json()["features"], quick.json()["features"]);
    let slow = server.send("POST", &format!("{image}/trees"), &["Prefer: wait=1"], endless()).expect(202);
    server.await_status(slow.header("location"), "running");
}

#[test]
fn a_retried_submission_is_one_job_even_after_a_kill() {
    let mut server = Server::start(&[]);
    let tracks = server.upload(picture(0)) + "/tracks";
    let key = "Idempotency-Key: once";
    let first = server.send("POST", &tracks, &[ASYNC, key], CLICK).expect(202);
    server.restart(&[]);
    assert_eq!(server.send("POST", &tracks, &[ASYNC, key], CLICK).expect(202).json()["id"], first.json()["id"]);
    assert_eq!(server.send("POST", &tracks, &[key], CLICK).expect(200).json()["type"], "FeatureCollection");
    server.send("POST", &tracks, &[key], CLICK.replace("56", "50")).expect_problem(422, &["Idempotency-Key", "once"]);
    assert_eq!(server.get("/v1/jobs").ids().len(), 1);
}

#[test]
fn a_full_queue_refuses_long_work_but_no_click_and_no_other_tenant() {
    let mut server = Server::start(&["--threads=1", "--queue=2", "--api-keys=a:one,b:two"]);
    server.key = Some("one");
    let image = server.upload(picture(0));
    let trees = format!("{image}/trees");
    let running = server.submit(&trees, endless());
    server.await_status(&running, "running");
    let _queued = [server.submit(&trees, endless()), server.submit(&trees, endless())];
    for headers in [&[ASYNC][..], &[]] {
        assert_eq!(
            server.send("POST", &trees, headers, AUTO).expect_problem(429, &["queue"]).header("retry-after"),
            "1"
        );
    }
    server.post(&format!("{image}/tracks"), CLICK).expect(200);
    server.await_status(&server.submit(&format!("{image}/tracks"), CLICK), "successful");

    server.key = Some("two");
    let latecomer = server.submit(&(server.upload(picture(0)) + "/trees"), AUTO);
    server.key = Some("one");
    server.delete(&running).expect(200);
    server.key = Some("two");
    server.await_status(&latecomer, "successful");
}

#[test]
fn the_lane_for_clicks_has_a_bound_of_its_own() {
    let server = Server::start(&["--threads=1", "--click-queue=1"]);
    let tracks = server.upload(picture(0)) + "/tracks";
    let slow =
        r#"{"seeds": [[1, 1]], "tips": [[63, 47]], "exact": true, "cost": {"kind": "uniform"}, "grid": {"scale": 2}}"#;
    server.post(&tracks, slow).expect(200);
    let pending: Vec<_> = (0..24).map(|_| server.begin("POST", &tracks, &[], slow)).collect();
    let (served, refused): (Vec<_>, Vec<_>) = pending.into_iter().map(Reply::read).partition(|it| it.status == 200);
    assert!(!served.is_empty() && !refused.is_empty());
    for reply in refused {
        assert_eq!((reply.header("retry-after"), reply.header("x-request-id").len()), ("1", 32));
        reply.expect_problem(429, &["clicks"]);
    }
}

#[test]
fn a_click_that_finds_its_lane_full_is_refused_before_its_body_has_come() {
    let server = Server::start(&["--threads=1", "--click-queue=1"]);
    let tracks = server.upload(picture(0)) + "/tracks";
    let options = r#""exact": true, "cost": {"kind": "uniform"}, "grid": {"scale": 3}"#;
    let via = ["[63, 47], [1, 1]"; 5].join(",");
    let slow = format!(r#"{{"seeds": [[1, 1]], "via": [{via}], "tips": [[63, 47]], {options}}}"#);
    // A slow click leaves the lane after a moment, so it is full only now and then.
    let mut refused = None;
    eventually("one is refused", || {
        let _clients = [(); 2].map(|()| server.begin("POST", &tracks, &[], &slow));
        std::thread::sleep(std::time::Duration::from_millis(15));
        let unread = server.begin("POST", &tracks, &["Content-Length: 50", "X-Request-Id: unread"], "");
        unread.set_read_timeout(Some(std::time::Duration::from_secs(1))).unwrap();
        refused = unread.peek(&mut [0]).is_ok().then_some(unread);
        refused.is_some()
    });
    let reply = crate::reply::Reply::read(refused.unwrap());
    assert_eq!(reply.expect_problem(429, &["clicks"]).header("x-request-id"), "unread");
    let counted = r#"vesseltrack_http_requests_total{method="POST",route="/v1/images/{id}/tracks",status="429"}"#;
    assert!(server.metric(counted) >= 1.0);
}

#[test]
fn work_stops_when_its_client_goes_or_its_job_is_cancelled() {
    let server = Server::start(&["--cache-mb=0"]);
    let trees = server.upload(picture(0)) + "/trees";
    // The engine's thread holds its memory until it has really stopped.
    let is_idle = || server.metric("vesseltrack_memory_reserved_bytes") == 0.0;
    let client = server.begin("POST", &trees, &[], endless());
    eventually("it runs", || server.metric(RUNNING) > 0.0 && server.metric("vesseltrack_memory_reserved_bytes") > 1e7);
    drop(client);
    eventually("it has stopped", is_idle);

    let job = server.submit(&trees, endless());
    eventually("it makes progress", || server.get(&job).json()["progress"].as_f64() > Some(0.1));
    server.delete(&job).expect(200);
    eventually("it has stopped", is_idle);
    assert_eq!(server.get(&job).json()["status"], "dismissed");
}

#[test]
fn a_job_under_which_three_processes_die_fails() {
    let mut server = Server::start(&[]);
    let job = server.submit(&(server.upload(picture(0)) + "/trees"), endless());
    for attempt in 1..=3 {
        eventually("it is tried", || server.get(&job).json()["attempts"] == attempt);
        server.restart(&[]);
    }
    server.await_status(&job, "failed");
    assert_eq!(
        server.get(&job).json()["error"],
        server.get(&format!("{job}/result")).expect_problem(500, &["3 times"]).json()
    );
}
