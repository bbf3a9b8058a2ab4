"""Wide fields. The photographs show 60° at most, so each is given a synthetic periphery."""

import cv2
import numpy as np
from numpy.random import Generator

from ..drawing import Array
from ..growth import grow_tree
from ..masks import resized
from ..painting import noise_field, tubes
from .squares import DISC_RADIUS, Photograph, blur

ZOOM = 0.45
"""Pixels in a unit."""
SIDE = 1000
PATCH = 72


def widened(random: Generator, photograph: Photograph) -> Photograph:
    """The photograph in the middle of a field of about 150°, lit as one, so that no seam tells."""
    factor = ZOOM / photograph.zoom
    small = resized(photograph.planes, factor) / np.float32(255)
    corner = (SIDE - np.array(small.shape[1::-1])) // 2
    planes = np.asarray(cv2.warpAffine(small, np.column_stack([np.eye(2), corner]), (SIDE, SIDE)))
    disc, field = factor * photograph.disc + corner, (planes[..., 2] > 0.99).astype(np.uint8)
    depth = np.asarray(cv2.distanceTransform(field, cv2.DIST_L2, 3), np.float32)
    inner = (depth > 3).astype(np.float32)[..., None]
    # Near the rim only fine detail is kept, since the light fails there.
    fine, coarse = (blur(planes[..., :2] * inner, it) / (blur(inner, it)[..., None] + 1e-5) for it in (4, 24))
    ground = fine + (coarse - fine) * ((depth - 15) / 45).clip(0, 1)[..., None]
    own = np.where(inner > 0, (planes[..., :2] + 0.02) / (ground + 0.02), 1)

    contrast = (1 - np.percentile(own[depth > 3], 1.5, axis=0)) * random.uniform(1.1, 2.4)
    periphery = 1 - contrast * _vessels(random, disc, factor * photograph.diameter / 2)[..., None]
    periphery += random.uniform(0, 0.9) * _patchwork(random, own - 1, depth, disc)
    choroid = noise_field(random, SIDE, random.uniform(3, 9), random.uniform(1, 4)) * random.uniform(0, 0.04)
    share = ((depth - 4 - 4 * np.abs(noise_field(random, SIDE, 40))) / 14).clip(0, 1)[..., None]
    light = np.exp(random.uniform(0.05, 0.3) * noise_field(random, SIDE, random.uniform(120, 400)) + choroid)
    colour = (periphery + share * (own - periphery)) * light[..., None] * [0.45, 0.35]
    whole = np.dstack([colour.clip(0, 1), np.ones((SIDE, SIDE)), np.zeros((SIDE, SIDE))])
    return Photograph((255 * whole).round().astype(np.uint8), ZOOM, disc, SIDE, has_vessels=False)


def _vessels(random: Generator, disc: Array, radius: float) -> Array:
    """Trees that run outward from within the photograph's rim."""
    curves, count = [], int(random.integers(14, 36))
    for angle in 2 * np.pi * (np.arange(count) + random.normal(0, 0.4, count)) / count:
        start = SIDE / 2 + 0.6 * radius * np.array([np.cos(angle), np.sin(angle)])
        heading = np.exp(1j * angle) + complex(*(start - disc)) / (2 * radius)
        tree = grow_tree(
            random, start, float(np.angle(heading)), random.uniform(1.3, 2.8), int(random.uniform(200, 600))
        )
        curves += tree.curves
    return tubes(curves, SIDE, 0.6)


def _patchwork(random: Generator, detail: Array, depth: Array, disc: Array) -> Array:
    """The photograph's own detail away from its disc, in overlapping patches that are turned at random."""
    y, x = np.nonzero(depth > 0.55 * PATCH)
    places = np.column_stack([x, y])[np.hypot(x - disc[0], y - disc[1]) > 0.6 * PATCH + 2 * ZOOM * DISC_RADIUS]
    window = np.sqrt(np.outer(np.hanning(PATCH), np.hanning(PATCH)))[..., None]
    cloth = np.zeros((SIDE + PATCH, SIDE + PATCH, 2), np.float32)
    for top in range(0, SIDE if len(places) else 0, PATCH // 2):
        for left in range(0, SIDE, PATCH // 2):
            across, down = places[random.integers(len(places))] - PATCH // 2
            patch = np.rot90(detail[down : down + PATCH, across : across + PATCH], int(random.integers(4)))
            cloth[top : top + PATCH, left : left + PATCH] += window * patch
    return cloth[:SIDE, :SIDE]
