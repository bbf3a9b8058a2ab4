"""What one tenant's costly requests and slow readers leave to another."""

import http.client
import itertools
import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing

from .bench import Bench, Row, percentile, retina
from .pool import Pool, Record

FAR = {"seeds": [[300, 437]], "tips": [[1200, 900]]}
#: Each is a click by its count of points.
COSTLY = {
    "a uniform cost": FAR | {"cost": {"kind": "uniform"}},
    "`exact`": FAR | {"exact": True},
    "ten far waypoints": FAR | {"via": [[150, 900], [1250, 500], [700, 1300], [700, 100], [1200, 1000]] * 2},
}
LOOPS = 3


def fairness(bench: Bench, seconds: float) -> Iterator[Row]:
    clicks, keys = bench.clicks, {tenant: {"Authorization": f"Bearer {tenant}-key"} for tenant in "ab"}
    with bench.serve("--api-keys", "a:a-key,b:b-key") as service:
        for key in keys.values():
            image = service.send("POST", "/v1/images", retina(0), key).expect(201).headers["Location"]
            service.send("POST", f"{image}/tracks", clicks[0], key).expect(200)

        def milliseconds(costly: object, loops: int) -> list[float]:
            """Of one tenant's clicks, with a pause after each, while the other repeats its request."""
            own, other, requests, end = Record(), Record(), itertools.cycle(clicks), time.monotonic() + seconds
            with closing(Pool(service.address)) as pool:
                while time.monotonic() < end:
                    waiting = [record for _, record, _, _ in pool.busy.values()]
                    for _ in range(loops - sum(record is other for record in waiting)):
                        pool.send(other, f"POST {image}/tracks", json.dumps(costly).encode(), bearer("a"))
                    if not any(record is own for record in waiting):
                        time.sleep(0.03)
                        pool.send(own, f"POST {image}/tracks", next(requests), bearer("b"))
                    pool.receive(0.1)
            return own.milliseconds() if set(own.statuses) == {200} else []

        idle = milliseconds(None, 0)
        for name, costly in COSTLY.items():
            busy = milliseconds(costly, LOOPS)
            ratios = [percentile(busy, share) / percentile(idle[: len(busy)], share) for share in (0.5, 0.95)]
            yield Row(
                f"Clicks while {LOOPS} clients of another tenant repeat a track with {name}",
                "median and 95th percentile within 5 times the idle ones",
                f"{ratios[0]:.1f} and {ratios[1]:.1f} times; the slowest {max(busy, default=0):.0f} ms",
                max(ratios) <= 5,
            )


def bearer(tenant: str) -> str:
    return f"Authorization: Bearer {tenant}-key\r\n"


def readers(bench: Bench, count: float) -> Iterator[Row]:
    click = json.loads(bench.clicks[0])
    with bench.serve("--memory-mb", "512") as service:
        image = service.upload(retina(0))
        job = service.submit(f"{image}/tracks", FAR | {"tips": FAR["tips"] * 2500})
        service.await_job(job, "successful")
        for name, method, path in [
            ("a job's result", "GET", f"{job}/result"),
            ("a field", "POST", f"{image}/fields/cost"),
        ]:
            with ExitStack() as stack:
                connections = [http.client.HTTPConnection(service.address, timeout=120) for _ in range(int(count))]
                for connection in connections:
                    stack.enter_context(closing(connection)).request(method, path)
                replies = [connection.getresponse() for connection in connections]
                lengths = [reply.length or 0 for reply in replies if reply.status == 200]
                is_free, peak = service.send("POST", f"{image}/tracks", click).status == 200, service.memory_mb("VmHWM")
            yield Row(
                f"{count:.0f} clients that do not read {name} of {max(lengths) / 1e6:.0f} MB",
                "memory within `--memory-mb 512`, and a click is served",
                f"{len(lengths)} answered and the rest refused; {peak:.0f} MiB at the peak",
                is_free and peak <= 512 and {reply.status for reply in replies} <= {200, 429},
            )
