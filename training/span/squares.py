"""Grey squares from within retinas and angiograms, which one camera spoils alike."""

from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..drawing import Array
from ..lines.scene import Scene
from ..masks import field_of_view, resized

SIDE = 128
STORED_FIELD = 640
SPANS = (95, 420)
"""The sides of the squares of retinas, in 540ths of a 45° field."""


def load_photograph(path: Path) -> NDArray[np.uint8]:
    """Red, green and the field of view, which is STORED_FIELD across."""
    colour = np.asarray(cv2.imread(str(path), cv2.IMREAD_REDUCED_COLOR_2), np.uint8)
    field = field_of_view(colour)
    planes = np.dstack([colour[..., 2], colour[..., 1], 255 * field])
    return resized(planes, STORED_FIELD / np.count_nonzero(field.any(axis=0))).round().astype(np.uint8)


def of_retina(random: Generator, photograph: NDArray[np.uint8], disc: Array) -> tuple[Array, float]:
    """A square round the disc or anywhere, as one of four sorts of camera gives it; and its side."""
    size = np.array(photograph.shape[1::-1])
    span = float(np.exp(random.uniform(*np.log(SPANS))))
    side = span * STORED_FIELD / 540
    offset = (disc - 0.5) * random.choice([1, random.random(), 0]) + random.normal(0, 0.06, 2)
    room = max(0.02 * STORED_FIELD, 0.5 * STORED_FIELD - 0.65 * side)
    middle = size / 2 + size * offset * min(1, room / np.hypot(*(size * offset)))
    planes = _cut(random, photograph, middle, side, 15).astype(np.float32) / 255
    red, green, field = planes.transpose(2, 0, 1)
    # Dark corners would give a wide square away, so it loses them, and any square may get some.
    if field.min() < 1:
        field = np.asarray(cv2.erode(field, np.ones((5, 5), np.uint8)))
        fills = (_blur(it * field, 9) / (_blur(field, 9) + 1e-5) for it in (red, green))
        red, green = (fill + field * (own - fill) for own, fill in zip((red, green), fills, strict=True))
    square, style = green + (random.random() < 0.3) * random.uniform(0, 0.8) * (red - green), random.random()
    ground = 0.02 + _blur(square, random.uniform(4, 14))
    relative = (square + 0.02) / ground
    if style < 0.1:
        square = relative.clip(0.5, None) ** -random.uniform(2, 5) * ground ** random.uniform(0, 1)
    elif style < 0.4:
        # A scanning laser shows the vessels more strongly, and the disc dark.
        square = relative ** random.uniform(1, 3) * ground ** random.uniform(-0.5, 0.7)
    return _spoiled(random, square), span


def of_angiogram(random: Generator, scene: Scene) -> Array:
    """A square of most of it."""
    whole = len(scene.picture)
    side = whole * random.uniform(0.55, 1)
    middle = whole / 2 + (whole - side) * random.uniform(-0.5, 0.5, 2)
    return _spoiled(random, _cut(random, scene.picture.astype(np.float32), middle, side, 0).clip(0, None))


def _cut(random: Generator, picture: Array | NDArray[np.uint8], middle: Array, side: float, tilt: float) -> Array:
    fine = SIDE * max(1, round(side / SIDE))
    view = cv2.getRotationMatrix2D(middle.tolist(), random.normal(0, tilt) + 90 * random.integers(4), fine / side)
    view[:, 2] = view[:, 2] + fine / 2 - middle
    return np.asarray(
        cv2.resize(cv2.warpAffine(picture, view, (fine, fine)), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    )


def _blur(plane: Array, sigma: float) -> Array:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), sigma))


def _spoiled(random: Generator, square: Array) -> Array:
    """Focus, light and noise vary widely, so that they tell neither the size nor the subject."""

    def noise(side: int) -> Array:
        coarse = random.standard_normal((side, side), np.float32)
        return np.asarray(cv2.resize(coarse, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC))

    square = (square / (square.mean() + 1e-3)).astype(np.float32) ** np.float32(np.exp(random.normal(0, 0.3)))
    if random.random() < 0.4:
        y, x = np.indices(square.shape) + 0.5 - SIDE / 2 + random.normal(0, 3, (2, 1, 1))
        square = square * (SIDE * random.uniform(0.61, 0.7) - np.hypot(x, y)).clip(0, 1).astype(np.float32)
    if random.random() < 0.4:
        square = _blur(square, random.uniform(0.4, 1.4))
    square = square * np.exp(random.uniform(0, 0.2) * noise(3) + random.uniform(0, 0.05) * noise(10))
    square = square + square.std() * random.uniform(0, 0.5) ** 2 * noise(int(random.uniform(60, SIDE + 1)))
    return np.asarray(square / square.mean() * random.uniform(0.2, 0.6), np.float32).clip(0, 1)
