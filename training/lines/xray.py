"""Synthetic X-ray angiograms: trees of dye over ribs, spine and lung, with catheters and quantum noise."""

import cv2
import numpy as np
from numpy.random import Generator

from .. import painting
from ..drawing import Array, Drawing, Mask, resampled
from ..growth import crossings, grow_trees
from ..painting import noise_field
from .scene import Scene, across, blur, patches


def angiogram(random: Generator, size: int) -> Scene:
    """One picture, at the scale at which a heart is about 300 pixels across."""
    zoom, drawing = random.uniform(1.05, 1.7), Drawing()
    density, dye = _anatomy(random, size), random.uniform(0.16, 0.6)
    for grown in grow_trees(random, int(size / zoom), int(random.integers(2, 5)), []):
        tree = _wound(random, grown).cropped(np.eye(2, 3) * zoom, size)
        shade = painting.tubes(tree.curves, size, 2.0) * np.exp(0.2 * noise_field(random, size, 25))
        density += dye * random.uniform(0.7, 1.2) * shade
        drawing += tree
    drawing.crossings = crossings(drawing, Drawing(), each_other=True) if drawing.curves else []
    # Dye in vessels too fine to follow, and the lung's own markings, are no lines to report.
    for faint in grow_trees(random, size, int(random.integers(0, 4)), []):
        fine = painting.tubes([curve * [1, 1, 0.6] for curve in faint.curves], size, 1.0)
        density += dye * random.uniform(0.05, 0.22) * blur(fine, random.uniform(0.6, 2.0))
    if random.random() < 0.3:
        offset = np.abs(across(random, size, 30) - random.uniform(-0.4, 0.4) * size) / random.uniform(1.5, 3)
        catheter = (offset**2 * np.exp(-(offset**4)) + random.uniform(0, 0.4) * np.exp(-(offset**4))).astype(np.float32)
        density += random.uniform(0.05, 0.25) * catheter

    light = blur(np.exp(np.median(density) - density), random.uniform(0.5, 1.1)) * random.uniform(0.3, 0.65)
    noise = blur(random.standard_normal((size, size), np.float32), random.uniform(0.4, 1.2))
    light += noise / noise.std() * np.sqrt(light) * random.uniform(0.004, 0.028)
    if random.random() < 0.4:
        light += random.uniform(0.3, 1.2) * (light - blur(light, random.uniform(2, 5)))
    field = _collimator(random, size)
    rim = blur(field.astype(np.float32), random.uniform(0.5, 1.2))
    picture = light.clip(0, random.uniform(0.88, 1)) * rim + random.uniform(0, 0.14) * (1 - rim)
    return Scene(picture.astype(np.float32), field, drawing)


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


def _anatomy(random: Generator, size: int) -> Array:
    """The density of all but the vessels."""
    density = random.uniform(0.03, 0.3) * noise_field(random, size, 150) + 0.03 * noise_field(random, size, 35)
    for _ in range(random.integers(0, 4)):
        density += random.uniform(-0.55, 0.45) * patches(
            random, size, 200, random.normal(-0.6, 0.5), random.uniform(2, 22)
        )
    if random.random() < 0.65:
        period = random.uniform(45, 100)
        offset = np.abs(across(random, size, 22) % period - period / 2) / random.uniform(8, 17)
        ribs = np.exp(-(offset**8)) * (1 + random.uniform(0, 1.2) * offset.clip(0, 1) ** 4)
        density += random.uniform(0.02, 0.13) * ribs * (1 + 0.5 * noise_field(random, size, 80)).clip(0)
    if random.random() < 0.45:
        column = np.exp(-(((across(random, size, 4) - random.uniform(-0.5, 0.5) * size) / random.uniform(22, 42)) ** 6))
        bone = np.tanh(2 * noise_field(random, size, random.uniform(10, 22), 2.5))
        density += column * (random.uniform(0.05, 0.3) + random.uniform(0.02, 0.07) * bone)
    streaks = noise_field(random, size, random.uniform(4, 10), random.uniform(1, 4))
    return density + random.uniform(0, 0.028) * streaks * (1 + 0.6 * noise_field(random, size, 70))


def _collimator(random: Generator, size: int) -> Mask:
    field = np.ones((size, size), np.uint8)
    if random.random() < 0.55:
        centre = (size / 2 + random.normal(0, 0.09 * size, 2)).astype(int).tolist()
        field = np.asarray(cv2.circle(0 * field, centre, int(size * random.uniform(0.5, 0.72)), (1,), cv2.FILLED))
    for _ in range(random.integers(1, 5) if random.random() < 0.3 else 0):
        field = np.rot90(field).copy()
        field[: random.integers(2, size // 7)] = 0
    return field > 0
