"""This build beside another, such as the last release. They take turns, so that a slow spell falls on both."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from .service import Case, Row, serving

#: Places for a tip, as shares of the picture: the middle, where the fovea often is; anywhere; and a corner.
ANYWHERE = ((0.5, 0.5), (0.3, 0.7), (0.02, 0.02))


def against(binary: Path, baseline: Path, cases: list[Path]) -> Iterator[Row]:
    first = Case(cases[0])
    times: dict[str, list[list[float]]] = {"first": [], "auto": [], "on": [], "off": []}
    with serving(binary) as ours, serving(baseline) as theirs:
        for pair in first.pairs[:15]:
            times["first"].append([it.time_from_upload(first, "tracks", pair) for it in (ours, theirs)])
            times["auto"].append([it.time_from_upload(first, "trees", {}) for it in (ours, theirs)])
        for case in map(Case, cases):
            for service in (ours, theirs):
                service.time_from_upload(case, "tracks", case.no_way)
            bare = [case.pairs[0] | {"tips": [[case.size[0] * x, case.size[1] * y]]} for x, y in ANYWHERE]
            for name, requests in (("on", case.pairs), ("off", bare)):
                times[name] += [[it.time("tracks", request) for it in (ours, theirs)] for request in requests]
    yield compared("Upload to first track, median", times["first"], 50)
    yield compared("Upload to `auto`, median", times["auto"], 50)
    for name, title in (("on", "Two clicks on a vessel"), ("off", "A tip anywhere, corners too")):
        yield compared(f"{title}, median", times[name], 50)
        yield compared(f"{title}, 95th percentile", times[name], 95)


def compared(title: str, pairs: list[list[float]], percentile: int) -> Row:
    ours, theirs = (statistics.quantiles(times, n=100)[percentile - 1] for times in zip(*pairs, strict=True))
    return title, f"{theirs / ours:.2f} times as fast ({1000 * ours:.0f} ms, {1000 * theirs:.0f} ms)"
