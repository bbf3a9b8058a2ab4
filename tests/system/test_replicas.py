"""Replicas on real PostgreSQL, behind real nginx, with moto for S3."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import backends
from harness.client import ASYNC, eventually
from harness.service import ROOT, environment
from harness.work import AUTO, CLICK, Traffic, picture, slow_trees

RUNNING = 'vesseltrack_lane_running{lane="long"}'
ENDLESS = slow_trees(4000)


@pytest.fixture
def replicas(serve, store):
    """Two replicas that start together on an empty database."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda _: serve("--threads=1", "--queue=2", "--lease=3s", env=store.env), range(2)))


def start_job(replicas, image, request):
    """Gives a running job, the replica that holds it, and the other."""
    # Once a click is answered, the preparation that the upload began cannot be mistaken for the job.
    replicas[0].send("POST", f"{image}/tracks", CLICK).expect(200)
    job = replicas[0].submit(f"{image}/trees", request)
    holder = eventually("a replica computes", lambda: next(filter(is_computing, replicas), None))
    return job, holder, replicas[1 - replicas.index(holder)]


def is_computing(replica):
    metrics = replica.metrics()
    return metrics[RUNNING] > 0 and metrics["vesseltrack_memory_reserved_bytes"] > metrics["vesseltrack_cache_bytes"]


def assert_one_result_each(store):
    results = sorted(store.database.query("SELECT result FROM jobs WHERE status = 'successful'", store.url))
    assert results and store.keys("results") == results


def test_the_store_suite_passes_on_postgresql_and_s3(store):
    urls = {"VESSELTRACK_TEST_DATABASE_URL": store.url, "VESSELTRACK_TEST_BLOB_URL": f"s3://{store.name}/eyes"}
    subprocess.run(["cargo", "test", "--lib", "store::"], cwd=ROOT, env=environment(store.blobs.env | urls), check=True)
    assert store.keys("test_")


def test_any_replica_answers_and_nginx_keeps_an_image_on_one(replicas):
    first, second = replicas
    with backends.nginx(first, second) as proxy:
        images = [proxy.upload(picture(variant)) for variant in range(16)]
        for image in images:
            proxy.send("POST", f"{image}/tracks", CLICK, {"Origin": proxy.url}).expect(200)
            for _ in range(2):
                assert "desc=miss" not in proxy.send("POST", f"{image}/tracks", CLICK).headers["Server-Timing"]
        clicks = 'vesseltrack_http_requests_total{method="POST",route="/v1/images/{id}/tracks",status="200"}'
        assert all(replica.metrics()[clicks] % 3 == 0 for replica in replicas)
        tracks = f"{images[0]}/tracks"
        assert first.send("POST", tracks, CLICK).expect(200).body == second.send("POST", tracks, CLICK).body
        assert b'"successful"' in proxy.get(proxy.submit(f"{images[0]}/trees", AUTO) + "/events").body
        first.kill()
        for image in images:
            proxy.send("POST", f"{image}/tracks", CLICK).expect(200)
    assert not first.data.exists()


def test_progress_cancelling_and_deleting_cross_replicas(replicas, store):
    image = replicas[0].upload(picture())
    for end in ("cancel", "delete"):
        job, holder, other = start_job(replicas, image, ENDLESS)
        eventually("progress shows", lambda other=other, job=job: other.get(job).json()["progress"] > 0)
        other.send("DELETE", job if end == "cancel" else image).expect(200, 204)
        eventually("the work stops", lambda holder=holder: not is_computing(holder))
    holder.get(job).expect(404)
    eventually("no cache holds it", lambda: not any(each.metrics()["vesseltrack_cache_bytes"] for each in replicas))
    assert store.keys("") == []


def test_the_bound_and_idempotency_hold_across_replicas(replicas):
    trees = replicas[0].upload(picture()) + "/trees"

    def race(headers):
        with ThreadPoolExecutor(8) as pool:
            return list(pool.map(lambda replica: replica.send("POST", trees, ENDLESS, headers), replicas * 4))

    for key in ("one", "two"):
        (job,) = {reply.expect(202).headers["Location"] for reply in race(ASYNC | {"Idempotency-Key": key})}
        replicas[1].await_job(job, "running")
    assert sorted(reply.status for reply in race(ASYNC)) == [202] * 2 + [429] * 6


def test_a_dead_replicas_job_passes_to_the_other(replicas, store):
    job, holder, heir = start_job(replicas, replicas[0].upload(picture()), slow_trees(40))
    holder.kill()
    ended = heir.await_job(job)
    assert (ended["status"], ended["attempts"]) == ("successful", 2)
    assert_one_result_each(store)


def test_a_replica_paused_past_its_lease_overwrites_nothing(replicas, store):
    job, holder, heir = start_job(replicas, replicas[0].upload(picture()), slow_trees(40))
    holder.process.send_signal(signal.SIGSTOP)
    ended, results = heir.await_job(job, "successful"), store.keys("results")
    holder.process.send_signal(signal.SIGCONT)
    eventually("it lets go", lambda: any(name.startswith("vesseltrack_jobs_total") for name in holder.metrics()))
    assert 'vesseltrack_jobs_total{outcome="successful"}' not in holder.metrics()
    assert holder.get(job).json() == ended and store.keys("results") == results
    assert_one_result_each(store)


def test_a_database_restart_under_load_loses_nothing(serve, store):
    replicas = [serve("--threads=1", env=store.env) for _ in range(2)]
    with backends.nginx(*replicas) as proxy:
        with Traffic(proxy, pause=0.2) as traffic:
            eventually("jobs flow", lambda: len(traffic.jobs) >= 6)
            store.database.crash()
            try:
                assert "database" in proxy.get("/readyz").expect(503).json()["detail"]
                assert proxy.get(traffic.jobs[0]).expect(503).headers["Retry-After"]
                proxy.get("/healthz").expect(200)
            finally:
                store.database.start()
            before = len(traffic.jobs)
            eventually("jobs flow again", lambda: len(traffic.jobs) >= before + 6)
        assert not traffic.lost() and set(traffic.statuses) <= {201, 202, 429, 503}
        for job in proxy.items("/v1/jobs"):
            proxy.await_job(f"/v1/jobs/{job['id']}", "successful")
    # A write that the crash cut off is listed as loose, and would be swept in an hour.
    store.database.query("UPDATE loose_blobs SET due_at = 0", store.url)
    eventually("it is swept", lambda: not store.database.query("SELECT blob FROM loose_blobs", store.url))
    assert_one_result_each(store)


def test_an_object_store_that_hangs_gives_503_and_delays_a_result(serve, store):
    replica = serve(env=store.env)
    image = replica.upload(picture())
    store.blobs.process.send_signal(signal.SIGSTOP)
    try:
        job = replica.submit(f"{image}/trees", AUTO)
        assert replica.get("/readyz").expect(503).json()["detail"] == "the object store is unavailable"
        assert replica.send("POST", "/v1/images", picture(1)).expect(503).headers["Retry-After"]
        replica.send("POST", f"{image}/tracks", CLICK).expect(200)
    finally:
        store.blobs.process.send_signal(signal.SIGCONT)
    assert replica.await_job(job)["status"] == "successful"
    replica.get("/readyz").expect(200)


def test_copy_moves_a_data_folder_and_can_be_run_again(binary, serve, store):
    embedded = serve()
    image = embedded.upload(picture())
    job = embedded.submit(f"{image}/trees", AUTO)
    embedded.await_job(job)
    embedded.send("POST", f"{image}/tracing").expect(201)
    embedded.send("PATCH", f"{image}/tracing", {"edits": [{"op": "add", "seed": [8, 8], "tip": [50, 9]}]}).expect(200)
    paths = [
        "/v1/images",
        "/v1/jobs",
        f"{image}/tracing",
        f"{image}/tracing?revision=1",
        f"{image}/preview.png",
        f"{job}/result",
    ]
    before = [embedded.get(path).expect(200).body for path in paths]
    embedded.kill()
    for expected in ("images: 1 copied, 0 there", "images: 0 copied, 1 there"):
        command = [binary, "copy", "--data-dir", embedded.data]
        assert expected in subprocess.check_output(command, env=environment(store.env), text=True)
    replica = serve(env=store.env)
    assert [replica.get(path).body for path in paths] == before
