"""One client's costly requests and slow reading leave the service to others."""

import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from harness.client import ASYNC, eventually
from harness.work import CLICK, picture, slow_trees

#: A click by its points, which marches over a whole grid for each waypoint.
COSTLY = {
    "seeds": [[1, 1]],
    "via": [[63, 47], [1, 1]] * 24,
    "tips": [[63, 47]],
    "exact": True,
    "cost": {"kind": "uniform"},
    "grid": {"scale": 3},
}


def started(stack, service, method, path, body=None):
    """A request whose answer nobody reads."""
    connection = stack.enter_context(closing(http.client.HTTPConnection(service.address, timeout=120)))
    connection.request(method, path, body)
    return connection


def test_costly_clicks_leave_the_lane_for_clicks_and_wait_in_their_own(serve):
    service = serve("--threads", "1")
    tracks = service.upload(picture()) + "/tracks"
    with ExitStack() as stack:
        for _ in range(5):
            started(stack, service, "POST", tracks, json.dumps(COSTLY))

        def lanes():
            metrics = service.metrics()
            names = [("running", "short"), ("running", "slow"), ("waiting", "slow")]
            return [metrics[f'vesseltrack_lane_{state}{{lane="{lane}"}}'] for state, lane in names]

        eventually("two run as slow ones and three wait", lambda: lanes() == [0, 2, 3])
    eventually("they have gone with their clients", lambda: lanes() == [0, 0, 0])


def test_a_click_that_is_stopped_and_started_again_gives_the_same_answer(serve):
    service = serve("--threads", "1")
    tracks, request = service.upload(picture()) + "/tracks", COSTLY | {"via": []}
    alone = service.send("POST", tracks, request).expect(200).body
    with ThreadPoolExecutor(5) as pool:
        assert set(pool.map(lambda _: service.send("POST", tracks, request).body, range(5))) == {alone}


def test_unread_fields_stay_within_the_budget_and_a_click_still_passes(serve):
    service = serve("--memory-mb", "256", "--threads", "2")
    image, request = service.upload(picture()), json.dumps({"cost": {"kind": "uniform"}, "grid": {"scale": 8}})
    with ExitStack() as stack:
        replies = [started(stack, service, "POST", f"{image}/fields/cost", request).getresponse() for _ in range(20)]
        assert {reply.status for reply in replies} == {200, 429}
        assert service.memory_mb("VmHWM") < 256
        service.send("POST", f"{image}/tracks", CLICK).expect(200)
        assert all(len(reply.read()) > 25_000_000 for reply in replies if reply.status == 200)
    service.send("POST", f"{image}/fields/cost", request.encode()).expect(200)


def test_a_jobs_result_is_streamed_to_any_number_of_slow_readers(serve):
    service = serve("--memory-mb", "256", "--threads", "2")
    job = service.submit(service.upload(picture()) + "/tracks", CLICK)
    service.await_job(job, "successful")
    [blob] = service.data.glob("blobs/results/*/*")
    result = blob.read_bytes() + b" " * 40_000_000
    blob.write_bytes(result)
    before = service.memory_mb()
    with ExitStack() as stack:
        replies = [started(stack, service, "GET", f"{job}/result").getresponse() for _ in range(20)]
        assert {(reply.status, reply.length) for reply in replies} == {(200, len(result))}
        assert replies[0].read() == result
        assert service.memory_mb() < before + 40


@pytest.mark.parametrize("headers", [{}, ASYNC])
def test_one_call_stores_nothing_when_it_is_refused_and_repeats_its_job(serve, headers):
    service, keyed = serve("--threads", "1", "--queue", "1"), ASYNC | {"Idempotency-Key": "once"}
    made = service.send("POST", "/v1/auto", picture(), keyed).expect(202).headers["Location"]
    service.await_job(made)
    trees = service.upload(picture()) + "/trees"
    service.await_job(service.submit(trees, slow_trees(4000)), "running")
    service.submit(trees, slow_trees(4000))
    service.send("POST", "/v1/auto", picture(1), headers).expect(429)
    assert len(service.items("/v1/images")) == 1
    assert service.send("POST", "/v1/auto", picture(), keyed).expect(202).headers["Location"] == made
