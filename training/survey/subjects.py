"""Pictures of each subject, with their fields of view, in red, green and blue from 0 to 1."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..drawing import Array
from ..lines.scene import Scene, blur
from ..masks import field_of_view, resized
from ..painting import noise_field

RETINA, OCTA, XRAY, CRACK, LINES, IS_BRIGHT, SIZE, NOTHING = range(8)
"""The outputs. After the subjects: whether a retina's vessels are bright, its size, and that there is no subject."""
STORED_FIELD = 320


class Shot(NamedTuple):
    """A picture of one subject."""

    subject: int
    picture: Array
    field: Array
    is_bright: bool = False
    diameter: float = 0.0
    """The pixels across a 45° field, if it is a retina."""


def load_photograph(path: Path) -> NDArray[np.uint8]:
    """Red, green, blue and the field of view, which is STORED_FIELD across."""
    colour = np.asarray(cv2.imread(str(path), cv2.IMREAD_REDUCED_COLOR_2), np.uint8)
    field = field_of_view(colour)
    planes = np.dstack([colour[..., ::-1], 255 * field])
    return resized(planes, STORED_FIELD / np.count_nonzero(field.any(axis=0))).round().astype(np.uint8)


def retina(random: Generator, photograph: NDArray[np.uint8], disc: Array) -> Shot:
    """A photograph as it is, or as a red-free, infrared or fluorescein picture; whole, or a part of it."""
    planes, is_bright = photograph.astype(np.float32) / 255, False
    picture, field = planes[..., :3], planes[..., 3]
    height, width = field.shape
    side, style = max(height, width), random.random()

    def relative(plane: Array, sigma: float) -> Array:
        return (plane + 0.02) / (blur(plane * field, sigma) / (blur(field, sigma) + 1e-4) + 0.02)

    green = picture[..., 1] / (np.median(picture[..., 1][field > 0.5]) + 0.01)
    if style < 0.5:
        if style < 0.33:
            y, x = np.ogrid[:height, :width]
            gap = np.hypot(x - disc[0] * width, y - disc[1] * height) / random.uniform(17, 26)
            green = (
                green**0.5
                * relative(green, 4) ** random.uniform(0.8, 3.5)
                * (1 - random.uniform(0.1, 0.95) * np.exp(-(gap**8)))
            )
            for grain, strength in ((1.0, 0.12), (2.2, 0.1), (6, 0.08), (50, 0.25)):
                green *= np.exp(random.uniform(0, strength) * noise_field(random, side, grain)[:height, :width])
        elif style < 0.39:
            is_bright, green = True, relative(green, 8) ** -random.uniform(2, 5) * green ** random.uniform(0, 1) * 0.7
        elif style < 0.455:
            is_bright, green = True, 1.6 - (green - 1) * random.uniform(0.4, 1.2)
        picture = (green * random.uniform(0.25, 0.6))[..., None].repeat(3, 2)
    elif style < 0.57:
        details = np.dstack([relative(plane, random.uniform(4, 12)) - 1 for plane in cv2.split(picture)])
        picture = 0.5 + details * random.uniform(0.6, 2) * np.array([1.3, 0.9, 0.4], np.float32)
    elif style < 0.6:
        is_bright, picture = True, 1 - picture
    else:
        picture = picture ** np.exp(random.normal(0, 0.2)) * np.exp(
            random.normal(0.1, 0.25) + random.normal(0, 0.18, 3)
        )
    picture = picture.clip(0, 1).astype(np.float32)

    if random.random() < (0.8 if style < 0.33 else 0.35):
        rows, columns = (int(min(length, STORED_FIELD * random.uniform(0.5, 0.85))) for length in (height, width))
        columns = random.choice([columns, min(rows, width), width])
        top, left = (int(room * random.uniform(0.3, 0.7)) for room in (height - rows, width - columns))
        picture, field = (plane[top : top + rows, left : left + columns] for plane in (picture, field))
    return Shot(RETINA, picture, field, is_bright, STORED_FIELD)


def of_scene(random: Generator, subject: int, scene: Scene) -> Shot:
    """A grey scene. Pavement is tinted, and sometimes not square."""
    picture, field = (
        scene.picture[..., None].repeat(3, 2) ** np.exp(random.normal(0, 0.15)),
        scene.field.astype(np.float32),
    )
    if subject == CRACK:
        tint = random.normal(0, 0.05, 3) + 0.03 * noise_field(random, len(field), 120)[..., None] * random.normal(
            0, 1, 3
        )
        rows = int(len(field) * random.uniform(0.55, 1.2))
        # A camera sharpens the stones, or they blend.
        picture += random.uniform(-0.3, 0.4) * (blur(picture, 1.5) - picture)
        picture, field = (picture * np.exp(tint * (random.random() < 0.8)))[:rows], field[:rows]
    return Shot(subject, picture.clip(0, 1).astype(np.float32), field)
