"""One process under kills, signals, a full disk and a memory cap."""

import os
import signal
import struct
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE

import pytest
from harness.client import eventually
from harness.kills import kill_repeatedly, stray_files
from harness.work import CLICK, picture, slow_trees


def test_nothing_acknowledged_is_lost_to_kills(serve):
    service = serve()
    traffic = kill_repeatedly(service, rounds=10)
    assert traffic.jobs and not traffic.lost()
    assert set(traffic.statuses) <= {201, 202, 429}
    eventually("every file has a record", lambda: stray_files(service) == 0)


def test_sigterm_turns_readiness_off_and_hands_long_work_back(serve):
    service = serve("--grace", "4s", "--threads", "2")
    trees = service.upload(picture()) + "/trees"
    job = service.submit(trees, slow_trees(4000))
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(service.send, "POST", trees, slow_trees(4000))
        service.await_job(job, "running")
        eventually("both run", lambda: service.metrics()['vesseltrack_lane_running{lane="long"}'] == 2)
        service.process.terminate()
        eventually("it is not ready", lambda: b"shutting down" in service.get("/readyz").body)
        service.get("/healthz").expect(200)
        assert waiting.result().expect(503).headers["Retry-After"]
    assert service.process.wait(30) == 0
    service.start()
    assert service.await_job(job, "running")["attempts"] == 1


def test_sigterm_lets_a_short_job_finish(serve):
    service = serve("--grace", "10m")
    job = service.submit(service.upload(picture()) + "/trees", slow_trees(10))
    started = service.await_job(job, "running", "successful")["started"]
    service.process.send_signal(signal.SIGINT)
    assert service.process.wait(120) == 0
    service.start()
    after = service.get(job).json()
    assert (after["status"], after["started"]) == ("successful", started)


@pytest.fixture
def small_disk():
    """A wrapper that gives the service a data folder of 8 MB, in a mount namespace of its own."""
    unshare = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    if subprocess.run([*unshare, "true"], check=False).returncode:
        pytest.skip("mount namespaces are not allowed here")
    return [*unshare, "sh", "-c", 'mkdir -p "$4" && mount -t tmpfs -o size=8m none "$4" && exec "$@"', "sh"]


def test_a_full_disk_gives_507_and_deleting_makes_room(serve, small_disk):
    service = serve(wrapper=small_disk)
    service.data = Path(f"/proc/{service.process.pid}/root{service.data}")
    replies = [service.send("POST", "/v1/images", picture(variant) + bytes(1 << 20)) for variant in range(9)]
    stored = [reply.headers["Location"] for reply in replies if reply.status == 201]
    assert stored and {reply.status for reply in replies} == {201, 507}
    assert len(service.items("/v1/images")) == len(stored) and stray_files(service) == 0
    service.send("POST", f"{stored[0]}/tracks", CLICK).expect(200)
    for image in stored:
        service.send("DELETE", image).expect(204)
    service.upload(picture(8) + bytes(1 << 20))


@pytest.mark.parametrize("erased", ["", "/tracing"])
def test_erasing_works_when_edits_and_then_another_program_have_filled_the_disk(serve, small_disk, erased):
    service = serve(wrapper=small_disk)
    image, other = service.upload(picture()), service.upload(picture(1))
    for each in (image, other):
        service.send("POST", f"{each}/tracing").expect(201)
    edits = [{"op": "set-name", "tree": 0, "name": "Mustermann" * 17}] * 200
    statuses = [service.send("PATCH", f"{image}/tracing", edits).status for _ in range(250)]
    assert (statuses[0], statuses[-1], set(statuses)) == (200, 507, {200, 507})
    eventually("there is little room", lambda: service.metrics()["vesseltrack_disk_room_bytes"] < 1 << 20, 10)

    data = Path(f"/proc/{service.process.pid}/root{service.data}")
    with pytest.raises(OSError, match="No space"):
        (data / "foreign").write_bytes(bytes(8 << 20))
    service.send("DELETE", image + erased).expect(204)
    service.get(f"{image}/tracing").expect(404)
    assert not any(b"Mustermann" in file.read_bytes() for file in data.glob("records.*"))
    service.send("PATCH", f"{other}/tracing", edits).expect(200)


def test_erasing_works_after_a_start_on_a_full_disk(serve, small_disk, tmp_path):
    # The mount lasts as long as this process, whose namespace the service joins.
    data = tmp_path / "service-0/data"
    holder = subprocess.Popen([*small_disk, "sh", "-c", "echo; exec cat", data], stdin=PIPE, stdout=PIPE)
    with holder:
        holder.stdout.readline()
        as_user = [] if os.geteuid() == 0 else ["--user", "--preserve-credentials"]
        service = serve(wrapper=["nsenter", f"--target={holder.pid}", "--mount", *as_user])
        images = [service.upload(picture(variant)) for variant in range(3)]
        service.process.terminate()
        service.process.wait()
        with pytest.raises(OSError, match="No space"):
            Path(f"/proc/{holder.pid}/root{data}/foreign").write_bytes(bytes(8 << 20))
        service.start()
        for image in images:
            service.send("DELETE", image).expect(204)


def test_a_write_that_fails_half_way_leaves_nothing(serve):
    service = serve(wrapper=["prlimit", f"--fsize={4 << 20}"])
    service.send("POST", "/v1/images", picture() + bytes(5 << 20)).expect(507)
    assert service.items("/v1/images") == [] and stray_files(service) == 0
    service.upload(picture())


def test_under_a_1_gib_cap_bombs_are_refused_and_the_service_goes_on(serve):
    service = serve("--threads", "2", wrapper=["prlimit", f"--as={1 << 30}"])
    assert service.metrics()["vesseltrack_memory_budget_bytes"] < 1 << 30

    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    for side in (60_000, 9_900):
        header = chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 16, 6, 0, 0, 0))
        bomb = b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes(1000))) + chunk(b"IEND")
        service.send("POST", "/v1/images", bomb).expect(413)
    tracks = service.upload(picture()) + "/tracks"
    service.send("POST", tracks, b"[" * 500_000).expect(422)
    with ThreadPoolExecutor() as pool:
        for reply in pool.map(lambda _: service.send("POST", "/v1/images", bytes(100 << 20)), range(6)):
            reply.expect(415)
    service.send("POST", tracks, CLICK).expect(200)
