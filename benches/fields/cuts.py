"""Narrow and wide fields, made from a photograph whose own size is known."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]
UNITS_IN_A_DEGREE = 12
#: HRF is sold as 45°, but its disc and fovea are this much nearer than such a field would show them.
HRF_ZOOM = 0.695


@dataclass
class Field:
    place: str
    degrees: int
    picture: Picture
    scale: float
    """The right one."""


class Retina:
    def __init__(self, case: Path) -> None:
        labels = json.loads(case.read_text())
        self.picture = np.asarray(cv2.imread(str(case.with_name(labels["image"]))), np.uint8)
        self.middle, self.disc = np.array(self.picture.shape[1::-1]) / 2, np.array(labels["disc"])
        self.radius: float = 265 * labels["unit"]
        self.unit: float = labels["unit"] * (HRF_ZOOM if case.stem.startswith("hrf") else 1)

    def narrow(self, turn: int) -> Iterator[Field]:
        """Every second one is grey, and `turn` says which."""
        for is_round, degrees, on_disc in product((True, False), (15, 20, 30), (True, False)):
            side, offset = degrees * UNITS_IN_A_DEGREE * self.unit, (self.disc - self.middle) * on_disc
            room = max(1, self.radius - side * (0.5 if is_round else 0.68))
            cut = _resized(self._square(self.middle + offset * min(1, room / (np.hypot(*offset) + 1e-9)), side), 640)
            cut = cut[..., 1] if (turn + degrees // 5 + on_disc) % 2 else cut
            place = f"On the {'disc' if on_disc else 'macula'}, {'round' if is_round else 'square'}"
            yield Field(place, degrees, _in_aperture(cut) if is_round else cut, degrees * UNITS_IN_A_DEGREE / 640)

    def wide(self, turn: int) -> Iterator[Field]:
        """The periphery is a part of the photograph away from its disc, mirrored again and again."""
        for degrees in (90, 130, 180):
            side, zoom = degrees * UNITS_IN_A_DEGREE, 1 / self.unit
            small = np.asarray(cv2.resize(self.picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA))
            lit = cv2.copyMakeBorder((small[..., 2] > 25).astype(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT)
            depth = np.asarray(cv2.distanceTransform(lit, cv2.DIST_L2, 3))[1:-1, 1:-1, None]
            inside = (depth > 8).astype(np.float32)
            ground = cv2.GaussianBlur(small * inside, (0, 0), 25) / (
                cv2.GaussianBlur(inside, (0, 0), 25)[..., None] + 1e-5
            )
            even = (small + 5.0) / (ground + 5) * np.median(small[depth[..., 0] > 8], axis=0)
            x, y = (zoom * self.middle - [100 + 90 * np.sign(self.disc[0] - self.middle[0]), 190]).astype(int)
            canvas = np.pad(even[y : y + 140, x : x + 200], [(0, side - 140), (0, side - 200), (0, 0)], "reflect")
            left, top = (side - np.array(small.shape[1::-1])) // 2
            middle = canvas[top : top + small.shape[0], left : left + small.shape[1]]
            middle += ((depth - 10) / 30).clip(0, 1) * (even - middle)
            two_lasers = (turn + degrees // 40) % 2
            colour = (canvas[..., [0, 1, 1]] * [0, 1.2, 0.9] if two_lasers else canvas).clip(0, 255).astype(np.uint8)
            # A picture of about the right size is tracked as it is, which would hide an error.
            yield Field("Wide, round", degrees, _in_aperture(_resized(colour, 3 * side // 2)), 2 / 3)

    def _square(self, middle: NDArray[np.float64], side: float) -> Picture:
        x, y = (middle - int(side) / 2).clip(0, 2 * self.middle - int(side)).astype(int)
        return self.picture[y : y + int(side), x : x + int(side)]


def _resized(square: Picture, side: int) -> Picture:
    how = cv2.INTER_AREA if len(square) > side else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(square, (side, side), interpolation=how), np.uint8)


def _in_aperture(square: Picture) -> Picture:
    (y, x), radius, square = np.indices(square.shape[:2]), len(square) / 2, square.copy()
    square[np.hypot(x + 0.5 - radius, y + 0.5 - radius) > radius - 1] = 0
    return np.asarray(cv2.copyMakeBorder(square, 20, 20, 20, 20, cv2.BORDER_CONSTANT), np.uint8)
