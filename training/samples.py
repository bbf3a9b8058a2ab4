"""Makes training crops: photographed vessels, synthetic ones on a photograph's background, or both."""

from enum import Enum
from typing import NamedTuple

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from . import camera, painting
from .drawing import Array, Drawing
from .growth import crossings, grow_trees
from .photographs import STORED_ZOOM, Photograph
from .targets import ORIENTATIONS, OUTPUTS, targets

CROP = 128


class Kind(Enum):
    """Whose vessels a crop shows."""

    REAL = "real"
    MIXED = "mixed"
    SYNTHETIC = "synthetic"


class Batch(NamedTuple):
    """Tensors of [crop][channel][y][x], stored with the channels last."""

    inputs: Tensor
    wanted: Tensor
    weights: Tensor


def make_batch(random: Generator, photographs: list[Photograph], kinds: list[Kind]) -> Batch:
    """One crop of each of `kinds`."""
    odds = np.array([photograph.thoroughness for photograph in photographs])
    chosen = random.choice(len(photographs), len(kinds), p=odds / odds.sum())
    samples = [_sample(random, photographs[index], kind) for index, kind in zip(chosen, kinds, strict=True)]
    return Batch(*(torch.from_numpy(np.stack(part)).permute(0, 3, 1, 2) for part in zip(*samples, strict=True)))


def mirrored(batch: Batch) -> Batch:
    """The same crops upside down."""
    order = [*(-k % ORIENTATIONS for k in range(ORIENTATIONS)), *range(ORIENTATIONS, OUTPUTS)]
    inputs, wanted, weights = (planes.permute(0, 2, 3, 1).flip(1) for planes in batch)
    return Batch(*(planes.permute(0, 3, 1, 2) for planes in (inputs, wanted @ torch.eye(OUTPUTS)[order], weights)))


def _sample(random: Generator, photograph: Photograph, kind: Kind) -> tuple[Array, Array, Array]:
    zoom = float(np.exp(np.clip(random.normal(0.04, 0.2), np.log(0.62), np.log(1.7))))
    affine = _random_view(random, photograph.drawing, zoom)
    green, red, passed, field = _crop(photograph, affine)
    shade = 1 - 2 * passed
    ground = green / np.maximum(1 - shade, 0.05)
    drawing = photograph.drawing.cropped(affine, CROP) if kind is not Kind.SYNTHETIC else Drawing()
    strength = float(np.clip(1.2 * np.percentile(shade[::2, ::2], 99), 0.22, 0.55))
    if kind is Kind.SYNTHETIC:
        # Painting vessels out leaves smooth scars, which fresh texture hides.
        shade = 0.03 * strength * painting.noise_field(random, CROP, 2)
    elif random.random() < 0.3:
        shade *= 1 - painting.reflex_line(random, drawing.curves, CROP, zoom)
    if kind is not Kind.REAL:
        count = random.integers(3, 6) if kind is Kind.SYNTHETIC else random.integers(1, 3)
        added = Drawing()
        for grown in grow_trees(random, int(CROP / zoom), int(count), [curve / zoom for curve in drawing.curves]):
            tree = grown.cropped(np.eye(2, 3) * zoom, CROP)
            shade = painting.overlaid(random, shade, painting.vessel_shade(random, tree.curves, CROP, zoom, strength))
            added += tree
        added.crossings = crossings(added, drawing)
        drawing += added
    light = ground * (1 - shade).clip(0.05)
    if kind is Kind.REAL and random.random() < 0.2:
        light += random.uniform(0.15, 0.6) * red
    light *= np.exp(-strength * painting.clutter(random, CROP, zoom))
    exposure, inside = camera.photograph(random, light, field)
    inputs = camera.network_input(camera.contrast(exposure, inside), inside)
    return inputs, *targets(drawing, inside, photograph.thoroughness)


def _random_view(random: Generator, drawing: Drawing, zoom: float) -> Array:
    """A turned, mirrored and slightly squeezed view about some vessel: from working pixels to the crop's."""
    squeeze = random.lognormal(0, 0.07)
    first, second = (cv2.getRotationMatrix2D((0, 0), random.uniform(0, 360), 1)[:, :2] for _ in range(2))
    linear = zoom * first @ np.diag([squeeze, random.choice([-1, 1]) / squeeze]) @ second
    centre = drawing.curves[random.integers(len(drawing.curves))][0, :2] + random.normal(0, 20, 2)
    if random.random() < 0.6:
        # Less of the crop is then spent outside the field of view.
        centre = 0.8 * centre + 0.2 * drawing.curves[random.integers(len(drawing.curves))][0, :2]
    return np.column_stack([linear, CROP / 2 - linear @ centre])


def _crop(photograph: Photograph, affine: Array) -> list[Array]:
    """The photograph's planes under `affine`, sampled at twice the size and averaged down."""
    linear = affine[:, :2]
    shift = affine[:, 2] + linear.sum(axis=1) * (0.5 / STORED_ZOOM - 0.5)
    doubled = np.column_stack([2 * linear / STORED_ZOOM, 2 * shift + 0.5])
    warped = cv2.warpAffine(photograph.planes, doubled, (2 * CROP, 2 * CROP))
    planes = cv2.resize(warped, (CROP, CROP), interpolation=cv2.INTER_AREA).astype(np.float32) / 65535
    # Beyond the photograph everything reads as 0, which for the transmission must mean no vessel.
    planes[..., 2] = np.where(planes[..., 3] > 0.99, planes[..., 2], 0.5)
    return [np.ascontiguousarray(planes[..., channel]) for channel in range(4)]
