"""Pictures of each subject, with their fields of view, in red, green and blue from 0 to 1."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..drawing import Array
from ..growth import grow_trees
from ..lines.scene import Scene, blur
from ..masks import field_of_view, resized
from ..painting import noise_field, tubes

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
    picture: Array = planes[..., :3]
    field: Array = planes[..., 3]
    height, width = field.shape
    side, style = max(height, width), random.random()

    def relative(plane: Array, sigma: float) -> Array:
        return (plane + 0.02) / (blur(plane * field, sigma) / (blur(field, sigma) + 1e-4) + 0.02)

    green: Array = picture[..., 1] / float(np.median(picture[..., 1][field > 0.5]) + 0.01)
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
        details = np.dstack([relative(plane, random.uniform(4, 12)) - 1 for plane in picture.transpose(2, 0, 1).copy()])
        picture = 0.5 + details * random.uniform(0.6, 2) * np.array([1.3, 0.9, 0.4], np.float32)
    elif style < 0.6:
        is_bright, picture = True, 1 - picture
    else:
        picture = picture ** np.exp(random.normal(0, 0.2)) * np.exp(
            random.normal(0.1, 0.25) + random.normal(0, 0.18, 3)
        )
        if style > 0.94:
            # Two lasers give no blue and little red, and a red-free picture may be stored as green.
            picture = picture * [random.choice([0, random.uniform(0.15, 0.6)]), random.uniform(1, 1.6), 0]
    picture = picture.clip(0, 1).astype(np.float32)

    if random.random() < (0.8 if style < 0.33 else 0.45):
        rows, columns = (int(min(length, STORED_FIELD * random.uniform(0.45, 0.85))) for length in (height, width))
        columns = random.choice([columns, min(rows, width), width])
        top, left = (int(room * random.uniform(0.3, 0.7)) for room in (height - rows, width - columns))
        picture, field = (plane[top : top + rows, left : left + columns] for plane in (picture, field))
    return Shot(RETINA, picture, field, is_bright, STORED_FIELD)


def close_crop(random: Generator, photograph: NDArray[np.uint8], disc: Array) -> Shot:
    """A small part in any direction, as a narrow field or a paper's figure shows it, often with its colours spread."""
    height, width = photograph.shape[:2]
    columns = STORED_FIELD * random.uniform(0.3, 0.65)
    size = np.array([columns, columns * min(1, random.uniform(0.22, 1.1))]).astype(int)
    middle = np.array([width, height]) * (0.5 + (disc - 0.5) * random.uniform(0, 0.8) + random.normal(0, 0.13, 2))
    view = cv2.getRotationMatrix2D(middle.tolist(), random.uniform(0, 360), 1)
    view[:, 2] += size / 2 - middle
    planes = np.asarray(cv2.warpAffine(photograph.astype(np.float32), view, size.tolist()), np.float32) / 255
    picture, field, style = planes[..., :3], planes[..., 3], random.random()
    if field.mean() < 0.97:
        return close_crop(random, photograph, disc)
    if style < 0.8:
        low, high = (np.percentile(picture, share, axis=(0, 1)) for share in (1, 99))
        spread = ((picture - low) / (high - low + 0.01)).clip(0, 1) ** np.exp(random.normal(0, 0.25, 3))
        # Spreading each colour also raises its grain and the choroid's mottle.
        for channel, grain in np.ndindex(3, 3):
            mottle = noise_field(random, int(size[0]), (1.0, 3.0, 14.0)[grain])[: size[1]]
            spread[..., channel] += random.uniform(0, (0.06, 0.07, 0.13)[grain]) * mottle
        darkest, brightest = random.uniform(0.05, 0.35) + random.normal(0, 0.05, 3), random.uniform([0.6, 0.55, 0.4], 1)
        picture = picture + min(1, random.uniform(0.6, 1.6)) * (darkest + spread * (brightest - darkest) - picture)
    return Shot(RETINA, picture.clip(0, 1).astype(np.float32), field, False, STORED_FIELD)


def wide_field(random: Generator, photograph: NDArray[np.uint8], _disc: Array) -> Shot:
    """A photograph in the middle of a synthetic periphery, in the red and green of a wide-field scanner, or grey."""
    side = int(STORED_FIELD * random.uniform(0.9, 1.5))
    planes = resized(photograph, 0.5) / 255
    margins = [((side - length) // 2, (side - length + 1) // 2) for length in planes.shape[:2]]
    planes = np.pad(planes, (*margins, (0, 0)))
    middle = blur(np.asarray(cv2.erode(planes[..., 3], np.ones((25, 25), np.uint8))), 6)[..., None]
    ground = np.median(planes[planes[..., 3] > 0.5][::7, :3], axis=0)
    vessels = tubes([curve * [1, 1, 0.25] for it in grow_trees(random, side, 7, []) for curve in it.curves], side, 0.4)
    periphery = np.exp(0.15 * noise_field(random, side, 60) - 0.4 * vessels)[..., None] * ground
    picture = (middle * planes[..., :3] + (1 - middle) * periphery) / ground
    y, x = np.ogrid[:side, :side]
    out = np.hypot(x - side / 2, (y - side / 2) * random.uniform(1.05, 1.4)) / (side * random.uniform(0.45, 0.6))
    tint = random.uniform([0.3, 0.3, 0], [0.6, 0.55, 0.08]) if random.random() < 0.8 else np.full(3, 0.45)
    picture = (picture * (1 - random.uniform(0.2, 0.7) * out**2)[..., None] * tint).clip(0, 1)
    kept = np.s_[side // 9 : -side // 9]
    field = (out + 0.03 * noise_field(random, side, 50) < 1).astype(np.float32)
    return Shot(RETINA, picture[kept].astype(np.float32), field[kept], False, STORED_FIELD / 2)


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
