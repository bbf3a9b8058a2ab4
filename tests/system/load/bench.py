"""What the trials share: the build, the sample retina with clicks on its vessels, and the table's rows."""

import itertools
import json
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from harness.service import ROOT, Service
from harness.work import AUTO

RETINA = ROOT / "assets/retina.jpg"
#: The distance between a seed and its tip, in pixels of the sample: a tenth to a quarter of its width.
CLICK_SPAN = (140, 350)


@dataclass
class Row:
    trial: str
    target: str
    measured: str
    is_met: bool | None

    def __str__(self) -> str:
        verdict = {True: "yes", False: "NO", None: ""}[self.is_met]
        return f"| {self.trial} | {self.target} | {self.measured} | {verdict} |"


def retina(variant: int) -> bytes:
    """The sample with a JPEG comment that gives it an id of its own."""
    file = RETINA.read_bytes()
    return file[:2] + b"\xff\xfe\x00\x0a" + b"%08d" % variant + file[2:]


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(len(values) - 1, int(share * len(values)))] if values else math.inf


class Bench:
    def __init__(self, build: Path, folder: Path, program: Path | None = None, baseline: Path | None = None) -> None:
        """`program` is tried in place of the one in `build`, and `baseline` is an earlier release's."""
        self.build, self.folder, self.numbers = build, folder, itertools.count()
        self.program, self.baseline = program or build / "vesseltrack", baseline

    def serve(self, *flags: str, **options: Any) -> Service:
        return Service(self.program, self.folder / str(next(self.numbers)), *flags, **options)

    @cached_property
    def clicks(self) -> list[bytes]:
        """Two-click requests, all different, from a point on a vessel to a point upstream on it."""
        with self.serve() as service:
            features = service.send("POST", service.upload(retina(0)) + "/trees", AUTO).expect(200).json()["features"]
        segments = {
            each["properties"]["segment"]: each for each in features if each["geometry"]["type"] == "LineString"
        }

        def to_root(number: int | None) -> list[list[float]]:
            if number not in segments:
                return []
            segment = segments[number]
            return list(segment["geometry"]["coordinates"][::-1] + to_root(segment["properties"].get("parent")))

        paths, chance, requests = [to_root(number) for number in segments], random.Random(1), []
        for _ in range(200_000):
            seed, tip = chance.choices(chance.choice(paths), k=2)
            if CLICK_SPAN[0] < math.dist(seed, tip) < CLICK_SPAN[1]:
                requests.append(json.dumps({"seeds": [seed], "tips": [tip]}).encode())
        return list(dict.fromkeys(requests))
