"""Times a release build through HTTP, beside the peer, and prints a Markdown table. It needs Linux and idle cores."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from . import baseline, peer
from .service import Case, Json, Row, Service, serving

GRID: Json = {"grid": {"scale": 1, "orientations": 32}, "cost": {"kind": "ridge"}}


def against_peer(binary: Path, first: Case, cases: list[Path]) -> Iterator[Row]:
    """Two clicks on the first image, and forests on the first five of its size."""
    alike = [case for case in map(Case, dict.fromkeys(cases)) if case.size == first.size][:5]
    for model in ("left-invariant", "data-driven"):
        options, ratios = GRID | {"model": {"kind": model}}, []
        with serving(binary) as service:
            service.time_from_upload(first, "tracks", first.pairs[0] | options)
            clicks = sorted(first.pairs, key=lambda pair: service.time("tracks", pair | options))
            yield f"{model}, two clicks", beside_peer(service, clicks[len(clicks) // 2], options)[1]
            for case in alike:
                service.time_from_upload(case, "tracks", case.no_way | options)
                ratio, said = beside_peer(service, case.forest, options)
                ratios.append(ratio)
                yield f"{model}, forest on {case.file.stem}", said
        yield f"{model}, forest: median; worst", f"{statistics.median(ratios):.0f}; {min(ratios):.0f}"


def beside_peer(service: Service, points: Json, options: Json) -> tuple[float, str]:
    """Ours is timed before the peer and after it, so that a slow spell of the machine is likely to fall on both."""
    times = [service.time("tracks", points | options) for _ in range(5)]
    its = peer.seconds(service, points, options)
    ours = statistics.median(times + [service.time("tracks", points | options) for _ in range(5)])
    return its / ours, f"{its / ours:.0f} times as fast ({ours:.3f} s, {its:.1f} s)"


def memory(binary: Path, case: Case, _: list[Path]) -> Iterator[Row]:
    forest = case.forest | GRID | {"model": {"kind": "data-driven"}}
    for name, route, body in (("`auto`", "trees", {}), ("a data-driven forest with `ridge`", "tracks", forest)):
        with serving(binary) as service:
            service.time_from_upload(case, route, body)
            yield f"{name}: peak memory; cached", f"{service.peak_mb():.0f} MB; {service.cached_mb():.0f} MB"


def threads(binary: Path, case: Case, _: list[Path]) -> Iterator[Row]:
    """The two services take turns, so that a slow spell of the machine falls on both."""
    # No upload prepares this channel unasked.
    unprepared = case.no_way | {"cost": {"channel": "grey"}}
    trials: dict[str, Callable[[Service], float]] = {
        "upload and preparation": lambda service: service.time_from_upload(case, "tracks", case.no_way),
        "preparation": lambda service: service.time("tracks", unprepared),
        "per-seed trees": lambda service: service.time("trees", {"groups": case.groups}),
    }
    with serving(binary, "--threads", "1") as one, serving(binary, "--threads", "2") as two:
        rounds = [{name: trial(one) / trial(two) for name, trial in trials.items()} for _ in range(9)]
    for name in trials:
        yield f"{name}, 2 threads over 1", f"{statistics.median(ratios[name] for ratios in rounds):.2f}"


def growth(binary: Path, case: Case, _: list[Path]) -> Iterator[Row]:
    # No upload prepares these scales unasked.
    figures, options = [], GRID | {"cost": {"kind": "ridge", "scales": [1, 2.1]}}
    for sized in (case.tiled(1), case.tiled(10)):
        with serving(binary) as service:
            service.time_from_upload(sized, "tracks", case.pairs[0])
            before = service.cached_mb()
            prepared = service.time("tracks", case.no_way | options), service.cached_mb() - before
            click = statistics.median(service.time("tracks", pair | options) for pair in case.pairs)
            figures.append((*prepared, click))
    for name, small, large in zip(("time to prepare", "memory cached", "the same two clicks"), *figures, strict=True):
        yield f"{name}, at ten times the pixels", f"{large / small:.2f}"


def folder(binary: Path, _: Case, cases: list[Path]) -> Iterator[Row]:
    files, cores = [str(Case(path).file) for path in cases[1:41]], sorted(os.sched_getaffinity(0))

    def seconds(count: int) -> float:
        with tempfile.TemporaryDirectory() as scratch:
            command = [str(binary), "track", *files, "--summary", f"{scratch}/eyes.csv"]
            start = time.perf_counter()
            subprocess.run(["taskset", "--cpu-list", ",".join(map(str, cores[:count])), *command], check=True)
            return time.perf_counter() - start

    before, one, after = seconds(2), seconds(1), seconds(2)
    two = (before + after) / 2
    yield f"a folder of {len(files)} pictures, 2 cores over 1", f"{one / two:.2f} ({two:.1f} s, {one:.1f} s)"


def edits(binary: Path, case: Case, _: list[Path]) -> Iterator[Row]:
    rounds = []
    with serving(binary) as service:
        for _turn in range(7):
            auto, flips = service.time_from_upload(case, "tracing", {}), []
            for kind in ("vein", "artery") * 4:
                body = json.dumps({"edits": [{"op": "set-kind", "tree": 0, "kind": kind}]}).encode()
                start = time.perf_counter()
                service.send(f"{service.image}/tracing", body, "PATCH")
                flips.append(time.perf_counter() - start)
            rounds.append((statistics.median(flips), auto, service.time("trees", {})))
    edit, cold, warm = (statistics.median(times) for times in zip(*rounds, strict=True))
    yield "an edit", f"{1000 * edit:.1f} ms"
    yield "`auto` over an edit: from the upload; on a prepared image", f"{cold / edit:.0f}; {warm / edit:.0f}"


def waits(binary: Path, case: Case, others: list[Path]) -> Iterator[Row]:
    with serving(binary) as service:
        service.time_from_upload(case, "tracks", case.no_way)
        many = case.forest | {"tips": [path[-1 - back % len(path)] for path in case.paths for back in range(10)]}
        yield "ten times the tips", f"{service.time('tracks', many) / service.time('tracks', case.forest):.1f} times"
        path = max(case.paths, key=len)
        drag = [service.time("tracks", {"seeds": path[:1], "tips": [tip], "resume": True}) for tip in path[::-3]]
        yield "a dragged tip, median", f"{1000 * statistics.median(drag):.1f} ms"
        largest = max(map(Case, others), key=lambda other: other.size[0])
        yield "`auto` from the upload, largest image", f"{service.time_from_upload(largest, 'trees', {}):.2f} s"


PARTS: dict[str, Callable[[Path, Case, list[Path]], Iterator[Row]]] = {
    "peer": against_peer,
    "memory": memory,
    "threads": threads,
    "folder": folder,
    "edits": edits,
    "growth": growth,
    "waits": waits,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="labels; the first is the DRIVE image that is compared")
    parser.add_argument("--binary", type=Path, default=Path("target/release/vesseltrack"))
    parser.add_argument("--baseline", type=Path, help="another build to compare with")
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print("| What | Measured |\n|---|---|")
    for row in baseline.against(options.binary, options.baseline, options.cases) if options.baseline else ():
        print("|", " | ".join(row), "|", flush=True)
    for part in options.parts:
        for row in PARTS[part](options.binary, Case(options.cases[0]), options.cases):
            print("|", " | ".join(row), "|", flush=True)


main()
