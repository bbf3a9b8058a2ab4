"""Clicks on a prepared image: how many are served, how fast beside jobs, and what happens to too many."""

import itertools
import json
import resource
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from harness.client import ASYNC
from harness.service import Service
from harness.work import AUTO

from .bench import RETINA, Bench, Row, percentile, retina
from .pool import Pool, Record

CLIENTS = 32
#: What is compared takes so many turns, so that a slow spell of the machine falls on both sides.
TURNS = 6


@contextmanager
def prepared(bench: Bench) -> Iterator[tuple[Service, str]]:
    first_click = bench.clicks[0]
    with bench.serve() as service:
        image = service.upload(retina(0))
        service.send("POST", f"{image}/tracks", first_click).expect(200)
        yield service, image


def click(bench: Bench, service: Service, image: str, clients: int, seconds: float) -> tuple[Record, float]:
    """Each client sends its next click when it has its answer. Gives the record and the rate."""
    record, requests, start = Record(), itertools.cycle(bench.clicks), time.monotonic()
    with closing(Pool(service.address)) as pool:
        while time.monotonic() < start + seconds:
            for _ in range(clients - len(pool.busy)):
                pool.send(record, f"POST {image}/tracks", next(requests))
            pool.receive(0.1)
    return record, record.rate(start, seconds)


def throughput(bench: Bench, seconds: float) -> Iterator[Row]:
    command = [str(bench.build / "examples/engine_rate"), str(RETINA), "2", str(seconds / TURNS)]
    engine, rate, faults = 0.0, 0.0, 0
    with prepared(bench) as (service, image):
        for _ in range(TURNS):
            engine += float(subprocess.check_output(command, input=b"\n".join(bench.clicks))) / TURNS
            record, served = click(bench, service, image, CLIENTS, seconds / TURNS)
            rate, faults = rate + served / TURNS, faults + record.statuses.total() - record.statuses[200]
    yield Row(
        f"{CLIENTS} clients, new two-click tracks on a prepared image",
        "85% of the engine's rate on 2 threads; no 5xx",
        f"{rate:.0f} a second, {rate / engine:.0%} of {engine:.0f}; {faults} answers other than 200",
        rate >= 0.85 * engine and not faults,
    )


def latency(bench: Bench, seconds: float) -> Iterator[Row]:
    with prepared(bench) as (service, image):
        idle = click(bench, service, image, 1, seconds)[0].milliseconds()
        for _ in range(1000):
            if service.send("POST", f"{image}/trees", AUTO, ASYNC).expect(202, 429).status == 429:
                break
        record = click(bench, service, image, 1, seconds)[0]
        busy, waiting = record.milliseconds(), service.metrics()['vesseltrack_jobs_queued{lane="long"}']
        # The same clicks on both sides, though the busy side got through fewer.
        count = min(len(idle), len(busy))
        before, after = percentile(idle[:count], 0.95), percentile(busy[:count], 0.95)
        yield Row(
            "Clicks while whole-tree jobs fill the queue",
            "95th percentile within 4 times the idle one",
            f"{after:.0f} ms against {before:.0f} ms, {after / before:.1f} times; {waiting:.0f} jobs still waiting",
            after <= 4 * before and waiting > 0 and set(record.statuses) == {200},
        )
        for job in service.items("/v1/jobs"):
            service.send("DELETE", f"/v1/jobs/{job['id']}")
        slowest = max(cancelling_ms(service, image, 0.05 * step) for step in range(1, 9))
    yield Row(
        "Cancelling a running job",
        "its core is free within 100 ms",
        f"{slowest:.0f} ms, the slowest of 8",
        slowest <= 100,
    )


def cancelling_ms(service: Service, image: str, after: float) -> float:
    job = service.submit(f"{image}/trees", AUTO)
    service.await_job(job, "running", "successful")
    time.sleep(after)
    started = time.monotonic()
    service.send("DELETE", job).expect(200)
    # The engine's thread holds its memory until it has stopped.
    while time.monotonic() < started + 10:
        metrics = service.metrics()
        if metrics["vesseltrack_memory_reserved_bytes"] == metrics["vesseltrack_cache_bytes"]:
            break
        time.sleep(0.002)
    return 1000 * (time.monotonic() - started)


def at_rates(pool: Pool, seconds: float, senders: list[tuple[float, Callable[[], None]]]) -> list[int]:
    """Starts each kind of request at its rate, whether or not earlier ones have ended, and says how many."""
    start, sent = time.monotonic(), [0] * len(senders)
    while (elapsed := time.monotonic() - start) < seconds:
        for kind, (rate, send) in enumerate(senders):
            while sent[kind] < int(rate * elapsed):
                send()
                sent[kind] += 1
        time.sleep(0.005)
        pool.receive(0)
    return sent


def overload(bench: Bench, seconds: float) -> Iterator[Row]:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    record, probes, requests, auto = Record(), Record(), itertools.cycle(bench.clicks), json.dumps(AUTO).encode()

    with prepared(bench) as (service, image), closing(Pool(service.address)) as pool:
        capacity, offered, rate = 0.0, 0, 0.0
        for _ in range(TURNS):
            usual = click(bench, service, image, CLIENTS, seconds / TURNS)[1]
            senders = [
                (10 * usual, lambda: pool.send(record, f"POST {image}/tracks", next(requests))),
                (10, lambda: pool.send(record, f"POST {image}/trees", auto, "Prefer: respond-async\r\n")),
                (20, lambda: pool.send(probes, "GET /healthz")),
            ]
            start = time.monotonic()
            offered += at_rates(pool, seconds / TURNS, senders)[0]
            while pool.busy and time.monotonic() < start + 60:
                pool.receive(0.1)
            capacity, rate = capacity + usual / TURNS, rate + record.rate(start, seconds / TURNS) / TURNS
            for job in service.items("/v1/jobs"):
                service.send("DELETE", f"/v1/jobs/{job['id']}")
    slowest = max(probes.milliseconds(), default=float("inf"))
    statuses = set(record.statuses | probes.statuses)
    yield Row(
        "10 times the clicks that it can serve, and 10 jobs a second",
        "only 200, 202 and 429; `/healthz` under 50 ms; served rate within 15%",
        f"{offered / seconds:.0f} offered a second; {', '.join(map(str, sorted(statuses)))}; "
        f"`/healthz` {slowest:.0f} ms at most; {rate:.0f} served a second, {rate / capacity:.0%} of {capacity:.0f}",
        statuses <= {200, 202, 429} and slowest < 50 and rate >= 0.85 * capacity,
    )


def crowd(bench: Bench, seconds: float) -> Iterator[Row]:
    few, many, statuses = 0.0, 0.0, set[int]()
    with prepared(bench) as (service, image):
        for _ in range(TURNS):
            few += click(bench, service, image, CLIENTS, seconds / TURNS)[1] / TURNS
            record, served = click(bench, service, image, 10 * CLIENTS, seconds / TURNS)
            many, statuses = many + served / TURNS, statuses | set(record.statuses)
    yield Row(
        f"{10 * CLIENTS} clients, which come straight back when they are refused",
        f"only 200 and 429; served rate within 15% of that of {CLIENTS}",
        f"{', '.join(map(str, sorted(statuses)))}; {many:.0f} served a second, {many / few:.0%} of {few:.0f}",
        statuses <= {200, 429} and many >= 0.85 * few,
    )
