"""Loads photographs with the places of their disc and fovea.

`model-labels.csv` has both as shares of each picture's sides. A program proposed them, from brightness and the vessel
masks, and a model looked at every one and moved those that were wrong. People drew only the masks NAME-disc.png.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from ..drawing import Array
from ..masks import FIELD_WIDTH, field_of_view, resized

FIELD = FIELD_WIDTH // 2
"""The network's pixels across a field of view."""
STORED_ZOOM = 1.5


@dataclass
class Eye:
    """All in pixels of the stored planes, of which STORED_ZOOM make one of the network's."""

    planes: Array
    """Green, red and the field of view, as [y][x][3]."""
    disc: Array
    """Roughly its centre."""
    fovea: Array
    outline: Array | None
    """1 on the disc, if its edge is known."""


def labels(data: Path) -> dict[Path, Array]:
    """The disc and the fovea of each labelled picture that is under `data`."""
    with Path(__file__).with_name("model-labels.csv").open() as table:
        rows = {data / name: np.array(places, float).reshape(2, 2) for name, *places in list(csv.reader(table))[1:]}
    return {path: places for path, places in rows.items() if path.exists()}


def load(path: Path, places: Array) -> Eye:
    """One photograph."""
    colour = np.asarray(cv2.imread(str(path)), np.uint8)
    field = field_of_view(colour)
    factor = STORED_ZOOM * FIELD / np.count_nonzero(field.any(axis=0))
    planes = np.dstack([resized(colour[..., 1:], factor) / 255, resized(field, factor)])
    disc, fovea = places * planes.shape[1::-1] - 0.5
    mask = path.with_name(f"{path.stem}-disc.png")
    outline = resized(np.asarray(cv2.imread(str(mask))).max(axis=2) > 0, factor) if mask.exists() else None
    return Eye(planes, disc, fovea, outline)
