"""Reads labelled pictures, and keeps what is slow to work out from them."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from .drawing import Array, Drawing, Mask
from .junctions import interpret
from .skeleton import skeleton_edges

FIELD_WIDTH = 540
"""Working pixels across a fundus camera's field of view."""
SKELETON_ZOOM = 3.0
Loaded = TypeVar("Loaded")


def cached(paths: list[Path], load: Callable[[Path], Loaded], cache: Path) -> list[Loaded]:
    """`load` of each path, kept in a file for a run that is resumed."""
    if not cache.exists():
        partial = cache.with_suffix(".partial")
        partial.write_bytes(pickle.dumps([load(path) for path in paths]))
        partial.replace(cache)
    return pickle.loads(cache.read_bytes())


def picture_and_labels(labels_path: Path) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """NAME.* and the labels NAME-WHAT.png beside it, both as blue, green and red."""
    name = labels_path.name.rpartition("-")[0]
    paths = sorted(path for path in labels_path.parent.iterdir() if path.stem == name)
    picture, labels = cv2.imread(str(paths[0])) if paths else None, cv2.imread(str(labels_path))
    if picture is None or labels is None or picture.shape != labels.shape:
        raise SystemExit(f"{labels_path} needs a readable picture of the same size beside it, named {name}.*")
    return np.asarray(picture, np.uint8), np.asarray(labels, np.uint8)


def field_of_view(photograph: NDArray[np.uint8]) -> Mask:
    """The lit part of a fundus photograph on black."""
    lit = photograph[..., 2] > 0.2 * np.percentile(photograph[::8, ::8, 2], 75)
    outlines, _ = cv2.findContours(lit.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    field = np.zeros(lit.shape, np.uint8)
    cv2.drawContours(field, [max(outlines, key=cv2.contourArea)], 0, (1,), cv2.FILLED)
    return field > 0


def resized(plane: NDArray[np.generic], factor: float) -> Array:
    """A plane at `factor` times its size."""
    method = cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(plane.astype(np.float32), None, fx=factor, fy=factor, interpolation=method))


def drawing_of(mask: Mask, shrink: float) -> Drawing:
    """The centrelines and junctions of a mask, in working pixels, of which a pixel of the mask is `shrink`."""
    edges = skeleton_edges(resized(mask, shrink * SKELETON_ZOOM) > 0.35, SKELETON_ZOOM)
    for edge in edges:
        edge.points[:, :2] += 0.5 / SKELETON_ZOOM - 0.5
    return interpret(edges) if edges else Drawing()
