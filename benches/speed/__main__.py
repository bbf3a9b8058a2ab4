"""Times a release build through HTTP, beside the peer, and prints a Markdown table. It needs Linux and idle cores."""

import argparse
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path

from . import peer
from .service import Case, Json, Service, serving

#: What is measured, its target, and the result.
Row = tuple[str, str, str]
GRID: Json = {"grid": {"scale": 1, "orientations": 32}, "cost": {"kind": "ridge"}}


def against_peer(binary: Path, case: Case, _: list[Path]) -> Iterator[Row]:
    forests = {}
    for model, targets in {"left-invariant": (5, 6), "data-driven": (200, 25)}.items():
        options = GRID | {"model": {"kind": model}}
        with serving(binary) as service:
            first = statistics.median(service.time_from_upload(case, "tracks", pair) for pair in case.pairs[:7])
            default_mb = service.cached_mb()
            service.ask("tracks", case.pairs[0] | options)
            cached_mb = service.cached_mb() - default_mb
            clicks = sorted((service.time("tracks", pair | options), index) for index, pair in enumerate(case.pairs))
            click, median_pair = clicks[len(clicks) // 2]
            forests[model] = statistics.median(service.time("tracks", case.forest | options) for _ in range(3))
            peak_mb = service.peak_mb()
            theirs = [peer.seconds(service, points, options) for points in (case.pairs[median_pair], case.forest)]
        timed = zip(("two clicks", "forest"), (click, forests[model]), theirs, targets, strict=True)
        for task, ours, its, target in timed:
            yield f"{model}, {task}", f"{target} times", f"{its / ours:.1f} times ({ours:.3f} s, {its:.1f} s)"
        yield f"{model}, cached for an image", "80 MB", f"{cached_mb:.0f} MB"
    yield "upload to first track, defaults", "40 times", f"{theirs[0] / first:.1f} times ({first:.2f} s)"
    yield "defaults, cached for an image", "80 MB", f"{default_mb:.0f} MB"
    yield "data-driven forest over left-invariant", "1.5", f"{forests['data-driven'] / forests['left-invariant']:.2f}"
    yield "peak memory, data-driven forest", "500 MB", f"{peak_mb:.0f} MB"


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
    for name, target in zip(trials, ("", "1.7", "1.7"), strict=True):
        yield f"{name}, 2 threads over 1", target, f"{statistics.median(ratios[name] for ratios in rounds):.2f}"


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
    targets = {"time to prepare": "13", "memory cached": "11", "the same two clicks": "1.3"}
    for (name, target), small, large in zip(targets.items(), *figures, strict=True):
        yield f"{name}, at ten times the pixels", target, f"{large / small:.2f}"


def waits(binary: Path, case: Case, others: list[Path]) -> Iterator[Row]:
    clicks, bare = [], []
    with serving(binary) as service:
        yield "`auto` from the upload", "3 s", f"{service.time_from_upload(case, 'trees', {}):.2f} s"
        many = case.forest | {"tips": [path[-1 - back % len(path)] for path in case.paths for back in range(10)]}
        ratio = service.time("tracks", many) / service.time("tracks", case.forest)
        yield "ten times the tips", "", f"{ratio:.1f} times"
        path = max(case.paths, key=len)
        drag = [service.time("tracks", {"seeds": path[:1], "tips": [tip], "resume": True}) for tip in path[::-3]]
        yield "a dragged tip, median", "", f"{1000 * statistics.median(drag):.1f} ms"
        for other in map(Case, others):
            service.time_from_upload(other, "tracks", other.pairs[0])
            clicks += [service.time("tracks", pair) for pair in other.pairs]
            anywhere = [[other.size[0] * x, other.size[1] * y] for x, y in ((0.5, 0.5), (0.3, 0.7), (0.02, 0.02))]
            bare += [service.time("tracks", other.pairs[0] | {"tips": [tip]}) for tip in anywhere]
        largest = max(map(Case, others), key=lambda other: other.size[0])
        yield "`auto` from the upload, largest image", "4 s", f"{service.time_from_upload(largest, 'trees', {}):.2f} s"
    for name, times in (("two clicks on a vessel", sorted(clicks)), ("a tip anywhere, corners too", sorted(bare))):
        figures = (f"{1000 * times[int(share * (len(times) - 1))]:.0f}" for share in (0.5, 0.95, 1))
        yield f"{name}: median, 95th percentile, worst", "", ", ".join(figures) + " ms"


PARTS: dict[str, Callable[[Path, Case, list[Path]], Iterator[Row]]] = {
    "peer": against_peer,
    "threads": threads,
    "growth": growth,
    "waits": waits,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="labels; the first is the DRIVE image that is compared")
    parser.add_argument("--binary", type=Path, default=Path("target/release/vesseltrack"))
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print("| What | Target | Measured |\n|---|---|---|")
    for part in options.parts:
        for row in PARTS[part](options.binary, Case(options.cases[0]), options.cases):
            print("|", " | ".join(row), "|", flush=True)


main()
