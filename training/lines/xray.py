"""Synthetic X-ray angiograms: trees of dye over ribs, spine and lung, with catheters and quantum noise."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from .. import painting
from ..drawing import Array, Drawing, Mask, resampled
from ..growth import crossings, grow_trees
from ..painting import noise_field
from .chest import anatomy, devices
from .scene import Scene, blur


def angiogram(random: Generator, size: int) -> Scene:
    """One picture, at the scale at which a heart is about 300 pixels across."""
    zoom, finest, drawing, clear = random.uniform(1.05, 1.7), random.uniform(1.9, 3.1), Drawing(), Drawing()
    density, dye = anatomy(random, size), random.uniform(0.22, 0.8)
    for grown in grow_trees(random, int(size / zoom), int(random.integers(2, 6)), []):
        tree = _wound(random, grown).cropped(np.eye(2, 3) * zoom, size)
        healthy, filling = tree.curves, random.uniform(0.55, 1.2)
        tree = replace(tree, curves=[_diseased(random, curve) for curve in healthy])
        shade = painting.tubes(tree.curves, size, 2.0) * np.exp(0.2 * noise_field(random, size, 25))
        density += dye * filling * shade
        drawing += tree
        clear += _clear_part(tree, [curve[:, 2] * np.sqrt(filling) > finest for curve in healthy])
    for part in (drawing, clear):
        part.crossings = crossings(part, Drawing(), each_other=True) if part.curves else []
    # Dye in vessels too fine to follow, and the lung's own markings, are no lines to report.
    for faint in grow_trees(random, size, int(random.integers(0, 4)), []):
        fine = painting.tubes([curve * [1, 1, 0.6] for curve in faint.curves], size, 1.0)
        density += dye * random.uniform(0.04, 0.22) * blur(fine, random.uniform(0.6, 2.0))
    density += devices(random, size, dye)

    light = blur(np.exp(np.median(density) - density), random.uniform(0.5, 1.1)) * random.uniform(0.3, 0.65)
    noise = blur(random.standard_normal((size, size), np.float32), random.uniform(0.4, 1.2))
    light += noise / noise.std() * np.sqrt(light) * np.exp(random.uniform(np.log(0.004), np.log(0.04)))
    if random.random() < 0.4:
        light += random.uniform(0.3, 1.2) * (light - blur(light, random.uniform(2, 5)))
    field = _collimator(random, size)
    rim = blur(field.astype(np.float32), random.uniform(0.5, 1.2))
    picture = light.clip(0, random.uniform(0.88, 1)) * rim + random.uniform(0, 0.14) * (1 - rim)
    return Scene(picture.astype(np.float32), field, drawing, clear)


def _diseased(random: Generator, curve: Array) -> Array:
    """A vessel that may have narrowings."""
    curve, along = curve.copy(), np.arange(len(curve))
    for middle in random.integers(len(curve), size=random.poisson(len(curve) / 400)):
        if curve[middle, 2] > 3.5:
            half = curve[middle, 2] * random.uniform(0.3, 2)
            curve[:, 2] *= 1 - random.uniform(0.3, 0.9) * np.exp(
                -(np.abs((along - middle) / half) ** random.uniform(2, 4))
            )
    return curve


def _clear_part(tree: Drawing, is_wide: list[Mask]) -> Drawing:
    """Each curve for as long as it is wide on the whole, with the bifurcations between such curves."""
    curves = [curve[: wide.sum()] for curve, wide in zip(tree.curves, is_wide, strict=True) if wide.sum() > 8]
    forks = [fork for fork in tree.bifurcations if any(np.hypot(*(curve[0, :2] - fork)) < 2 for curve in curves)]
    return Drawing(curves, forks, [], [curve[-1, :2] for curve in curves], tree.doubts)


def _wound(random: Generator, tree: Drawing) -> Drawing:
    """A tree bent as if it lay round a heart."""
    waves = [(random.uniform(0, 7), random.uniform(0, 7), length) for length in (70, 40, 14, 7)]
    slopes = random.uniform(0, [0.9, 0.7, 0.5, 0.45])

    def moved(rows: Array) -> Array:
        rows = rows.copy()
        for (angle, phase, length), slope in zip(waves, slopes, strict=True):
            along = np.array([np.cos(angle), np.sin(angle)])
            swing = slope * length * (np.sin(rows[..., :2] @ along / length + phase) - np.sin(phase + 70 / length))
            rows[..., :2] += swing[..., None] * along[::-1] * [-1, 1]
        return rows

    curves = [resampled(moved(curve)) for curve in tree.curves]
    return Drawing(curves, [*map(moved, tree.bifurcations)], [], [*map(moved, tree.ends)], [*map(moved, tree.doubts)])


def _collimator(random: Generator, size: int) -> Mask:
    field = np.ones((size, size), np.uint8)
    if random.random() < 0.55:
        centre = (size / 2 + random.normal(0, 0.09 * size, 2)).astype(int).tolist()
        field = np.asarray(cv2.circle(0 * field, centre, int(size * random.uniform(0.5, 0.72)), (1,), cv2.FILLED))
    for _ in range(random.integers(1, 5) if random.random() < 0.3 else 0):
        field = np.rot90(field).copy()
        field[: random.integers(2, size // 7)] = 0
    return field > 0
