"""Grey squares from within retinas and angiograms, which one camera spoils alike."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..drawing import Array
from ..lines.scene import Scene
from ..masks import field_of_view, resized

SIDE = 128
DISC_TO_FOVEA = 200
"""In units, of which a true 45° field has 540. Cameras sold as 45° show up to 60°, so a field is no measure."""
DISC_RADIUS = 38
STORED_ZOOM = 1.2
"""Stored pixels in a unit."""
NARROWEST = 95
"""The least side of a square, in units."""
WIDE_SIDES = (450, 2000)
"""The sides of the squares of wide fields."""
WHOLE_SHARE = 0.15
"""The share of the squares that are as large as their field allows, as those of most photographs are."""


@dataclass
class Photograph:
    """A retina at a known size."""

    planes: NDArray[np.uint8]
    """Red, green, the field of view and the vessels, as [y][x][4]."""
    zoom: float
    """Pixels in a unit."""
    disc: Array
    diameter: int
    """That of the field."""
    has_vessels: bool


@dataclass
class Square:
    """A square of a retina, and what is true of it."""

    grey: Array
    span: float
    vessels: Array | None
    disc: Array


def load_photograph(path: Path, places: Array) -> Photograph:
    """`places` are the disc and the fovea, as shares of the sides."""
    colour = np.asarray(cv2.imread(str(path), cv2.IMREAD_REDUCED_COLOR_2), np.uint8)
    size, masks = colour.shape[1::-1], [path.with_name(f"{path.stem}-{it}.png") for it in ("vessels", "kinds")]
    vessels = [255 * (np.asarray(cv2.imread(str(it))).max(axis=2) > 0).astype(np.uint8) for it in masks if it.exists()]
    field = 255 * field_of_view(colour)
    mask = cv2.resize(vessels[0], size, interpolation=cv2.INTER_AREA) if vessels else 0 * field
    factor = STORED_ZOOM * DISC_TO_FOVEA / np.hypot(*((places[0] - places[1]) * size))
    planes = resized(np.dstack([colour[..., 2], colour[..., 1], field, mask]), factor).round().astype(np.uint8)
    diameter = int(np.count_nonzero(planes[..., 2].any(axis=0)))
    return Photograph(planes, STORED_ZOOM, places[0] * planes.shape[1::-1], diameter, bool(vessels))


def of_retina(random: Generator, photograph: Photograph) -> Square:
    """A square round the disc or anywhere."""
    size, widest = np.array(photograph.planes.shape[1::-1]), 0.77 * photograph.diameter
    least = 0.85 * widest if random.random() < WHOLE_SHARE else STORED_ZOOM * NARROWEST
    side = float(np.exp(random.uniform(np.log(least), np.log(widest))))
    stray = random.choice([40, 40, 140])
    offset = (photograph.disc - size / 2) * random.choice([1, random.random(), 0]) + random.normal(0, stray, 2)
    room = photograph.diameter * max(0.02, 0.5 - 0.65 * side / photograph.diameter)
    return _square(random, photograph, size / 2 + offset * min(1, room / np.hypot(*offset)), side)


def of_wide_field(random: Generator, photograph: Photograph) -> Square:
    """A square that is larger than any photograph, with the posterior pole near its middle."""
    side = photograph.zoom * float(np.exp(random.uniform(*np.log(WIDE_SIDES))))
    room = max(0, photograph.diameter - 1.2 * side) / 2
    return _square(random, photograph, photograph.diameter / 2 + random.normal(0, side / 9, 2).clip(-room, room), side)


def _square(random: Generator, photograph: Photograph, middle: Array, side: float) -> Square:
    """As one of four sorts of camera gives it."""
    view = _view(random, middle, side, 25)
    planes = _cut(photograph.planes, view, side).astype(np.float32) / 255
    red, green, field, vessels = planes.transpose(2, 0, 1)
    # Dark corners would give a wide square away, so it loses them, and any square may get some.
    if field.min() < 1:
        field = np.asarray(cv2.erode(field, np.ones((5, 5), np.uint8)))
        fills = (blur(it * field, 9) / (blur(field, 9) + 1e-5) for it in (red, green))
        red, green = (fill + field * (own - fill) for own, fill in zip((red, green), fills, strict=True))
    square, style = green + (random.random() < 0.3) * random.uniform(0, 0.8) * (red - green), random.random()
    ground = 0.02 + blur(square, random.uniform(4, 14))
    relative = (square + 0.02) / ground
    if style < 0.1:
        square = relative.clip(0.5, None) ** -random.uniform(2, 5) * ground ** random.uniform(0, 1)
    elif style < 0.4:
        # A scanning laser shows the vessels more strongly, and the disc dark.
        square = relative ** random.uniform(1, 3) * ground ** random.uniform(-0.5, 0.7)
    y, x = np.indices(square.shape) - (view @ [*photograph.disc, 1])[::-1, None, None]
    disc = (photograph.zoom * DISC_RADIUS * SIDE / side - np.hypot(x, y)).clip(0, 1)
    known = vessels if photograph.has_vessels else None
    return Square(_spoiled(random, square), side / photograph.zoom, known, disc)


def of_angiogram(random: Generator, scene: Scene) -> Array:
    """A square of most of it, or of a part that may have hardly any dye."""
    whole = len(scene.picture)
    side = whole * random.uniform(random.choice([0.35, 0.7]), 1)
    middle = whole / 2 + (whole - side) * random.uniform(-0.5, 0.5, 2)
    square = _cut(scene.picture.astype(np.float32), _view(random, middle, side, 0), side)
    return _spoiled(random, square.clip(0, None))


def _view(random: Generator, middle: Array, side: float, tilt: float) -> Array:
    """From a picture's pixels to those of a square."""
    view = cv2.getRotationMatrix2D(middle.tolist(), random.normal(0, tilt) + 90 * random.integers(4), SIDE / side)
    view[:, 2] = view[:, 2] + SIDE / 2 - middle
    return np.asarray(view)


def _cut(picture: Array | NDArray[np.uint8], view: Array, side: float) -> Array:
    finer = max(1, round(side / SIDE))
    fine = cv2.warpAffine(picture, finer * view, (finer * SIDE,) * 2)
    return np.asarray(cv2.resize(fine, (SIDE, SIDE), interpolation=cv2.INTER_AREA))


def blur(plane: Array, sigma: float) -> Array:
    """A Gaussian one."""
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
        square = blur(square, min(2.2, 0.4 + random.exponential(0.45)))
    square = square * np.exp(random.uniform(0, 0.2) * noise(3) + random.uniform(0, 0.05) * noise(10))
    square = square + square.std() * random.uniform(0, 0.5) ** 2 * noise(int(random.uniform(60, SIDE + 1)))
    return np.asarray(square / square.mean() * random.uniform(0.2, 0.6), np.float32).clip(0, 1)
