"""What a network that finds lines should answer for a drawing, and how much each pixel counts."""

import math

import cv2
import numba
import numpy as np
import torch

from .drawing import Array, Drawing, Mask, segments

ORIENTATIONS = 16
BIFURCATION, CROSSING, END, WIDTH = range(ORIENTATIONS, ORIENTATIONS + 4)
FIRST_KIND = ORIENTATIONS + 4
KIND_ORIENTATIONS = 8
"""After the outputs above, a retina's network says for each of these whether a vessel here would be a vein."""
ARTERY, UNKNOWN, VEIN = -1, 0, 1
ORIENTATION_SIGMA = 0.85
MARK_SIGMA = 2.0
NARROWEST, WIDEST = 0.5, 32.0
"""The width's output runs from 0 to 1 over the logarithms of these."""
KIND_WEIGHT = 2.2

Vessels = dict[int, Drawing]
"""Drawings by their kind."""


def turned_outputs(kinds: bool) -> torch.Tensor:
    """Under a quarter turn, orientations move on by a right angle; landmarks and width stay."""
    parts = [torch.arange(ORIENTATIONS).roll(ORIENTATIONS // 2), torch.arange(ORIENTATIONS, FIRST_KIND)]
    return torch.cat(parts + kinds * [FIRST_KIND + torch.arange(KIND_ORIENTATIONS).roll(KIND_ORIENTATIONS // 2)])


def mirrored_outputs(kinds: bool) -> torch.Tensor:
    """Upside down, orientations run the other way."""
    parts = [-torch.arange(ORIENTATIONS) % ORIENTATIONS, torch.arange(ORIENTATIONS, FIRST_KIND)]
    return torch.cat(parts + kinds * [FIRST_KIND + -torch.arange(KIND_ORIENTATIONS) % KIND_ORIENTATIONS])


def first_logits(kinds: bool) -> tuple[float, ...]:
    """Lines and landmarks are rare, and either kind is as likely as the other."""
    return (-4.5,) * WIDTH + (-0.4,) + (0.0,) * (kinds * KIND_ORIENTATIONS)


def targets(vessels: Vessels, inside: Mask, thoroughness: float, kinds: bool) -> tuple[Array, Array]:
    """The weights on yes, and on yes and no together, as [y][x][output].

    Background counts by `thoroughness`, since a mask that omits twigs is wrong about some of it.
    """
    size = len(inside)
    yes, total = (np.zeros((size, size, FIRST_KIND + kinds * KIND_ORIENTATIONS), np.float32) for _ in range(2))
    nearness = np.zeros((size, size), np.float32)
    for kind, part in vessels.items():
        _draw(segments(part.curves), kind * kinds, yes, total, nearness)
    drawing = sum(vessels.values(), Drawing())

    def blobs(points: list[Array], sigma: float) -> Array:
        return _blobs(np.column_stack([np.reshape(points, (-1, 2)), np.full(len(points), sigma)]), size)

    marks = np.stack([blobs(points, MARK_SIGMA) for points in (drawing.bifurcations, drawing.crossings, drawing.ends)])
    trust = 1 - (1.65 * _blobs(np.reshape(drawing.doubts, (-1, 3)) * [1, 1, 0.7], size)).clip(0, 1)
    ridge = np.where(nearness > 0, 1, np.float32(thoroughness)) * (
        1 + 2 * blobs(drawing.crossings, 6) + blobs(drawing.bifurcations, 4)
    )
    # Masks stop where the labeller lost the vessel, which is seldom where it ends.
    ridge *= (0.15 + 0.85 * trust) * (1 - 0.7 * blobs(drawing.ends, 4))
    rim = cv2.erode(inside.astype(np.uint8), np.ones((7, 7), np.uint8)) == 0
    ridge[rim & (nearness == 0)] = 3
    _weigh(yes, total, marks, ridge * inside, trust * thoroughness * inside, nearness)
    return yes, total


@numba.njit(cache=True, fastmath=True)
def _draw(steps: Array, kind: int, yes: Array, total: Array, nearness: Array) -> None:
    """Draws ridges and widths into `yes`, veins there too and arteries into `total`, and any ridge into `nearness`."""
    size = len(yes)
    tuning, kind_tuning = np.zeros(6, np.float32), np.zeros(KIND_ORIENTATIONS, np.float32)
    of_kind = yes if kind == VEIN else total
    for x0, y0, width, x1, y1, _ in steps:
        length = math.hypot(x1 - x0, y1 - y0)
        if length < 1e-3 or min(x0, y0) < -5 or max(x0, y0) > size + 5:
            continue
        ux, uy = (x1 - x0) / length, (y1 - y0) / length
        angle = math.atan2(uy, ux) / math.pi * ORIENTATIONS
        first = math.floor(angle) - 2
        for k in range(len(tuning)):
            tuning[k] = math.exp(-0.5 * ((first + k - angle) / ORIENTATION_SIGMA) ** 2)
        for k in range(KIND_ORIENTATIONS):
            # A track turns through every direction at a bifurcation, so the kind counts a little in all of them.
            off = (k - angle * KIND_ORIENTATIONS / ORIENTATIONS + 4) % KIND_ORIENTATIONS - 4
            kind_tuning[k] = 0.04 + math.exp(-0.5 * (off / 0.6) ** 2)
        log_width = math.log(min(max(width, NARROWEST), WIDEST) / NARROWEST) / math.log(WIDEST / NARROWEST)
        sigma = 0.8 + 0.04 * min(width, 12.0)
        for y in range(max(0, int(y0) - 4), min(size, int(y0) + 6)):
            for x in range(max(0, int(x0) - 4), min(size, int(x0) + 6)):
                beyond = max(0.0, abs((x - x0) * ux + (y - y0) * uy - length / 2) - length / 2)
                across = (y - y0) * ux - (x - x0) * uy
                if beyond > 0.8 or abs(across) > 3.3 * sigma:
                    continue
                height = math.exp(-0.5 * ((across / sigma) ** 2 + (beyond / 0.7) ** 2))
                for k in range(len(tuning)):
                    channel = (first + k) % ORIENTATIONS
                    yes[y, x, channel] = max(yes[y, x, channel], height * tuning[k])
                for k in range(KIND_ORIENTATIONS if kind != UNKNOWN else 0):
                    of_kind[y, x, FIRST_KIND + k] = max(of_kind[y, x, FIRST_KIND + k], height * kind_tuning[k])
                if height > nearness[y, x]:
                    nearness[y, x] = height
                    yes[y, x, WIDTH] = log_width


@numba.njit(cache=True, fastmath=True)
def _weigh(yes: Array, total: Array, marks: Array, ridge: Array, trust: Array, nearness: Array) -> None:
    """Turns what was drawn into weights. A miss costs two or three false alarms: a gap harms a track more."""
    shares, emphases = (2.0, 2.5, 0.4), (3.0, 3.0, 2.0)
    for y in range(len(yes)):
        for x in range(len(yes)):
            for k in range(ORIENTATIONS):
                total[y, x, k] = ridge[y, x] * (1 + yes[y, x, k])
                yes[y, x, k] *= 2 * ridge[y, x]
            for mark in range(3):
                weight, wanted = shares[mark] * trust[y, x], marks[mark, y, x]
                yes[y, x, BIFURCATION + mark] = weight * emphases[mark] * wanted
                total[y, x, BIFURCATION + mark] = yes[y, x, BIFURCATION + mark] + weight * (1 - wanted)
            total[y, x, WIDTH] = 6 * trust[y, x] * nearness[y, x]
            yes[y, x, WIDTH] *= total[y, x, WIDTH]
            for k in range(FIRST_KIND, yes.shape[2]):
                yes[y, x, k] *= KIND_WEIGHT * ridge[y, x]
                total[y, x, k] = KIND_WEIGHT * ridge[y, x] * total[y, x, k] + yes[y, x, k]


@numba.njit(cache=True, fastmath=True)
def _blobs(blobs: Array, size: int) -> Array:
    """The maximum of Gaussians of height one, given as rows of x, y and sigma."""
    plane = np.zeros((size, size), np.float32)
    for x0, y0, sigma in blobs:
        reach = int(3.5 * sigma) + 1
        left = max(0, int(x0) - reach)
        profile = np.exp(-0.5 * ((np.arange(left, min(size, int(x0) + reach + 1)) - x0) / sigma) ** 2)
        for y in range(max(0, int(y0) - reach), min(size, int(y0) + reach + 1)):
            height = math.exp(-0.5 * ((y - y0) / sigma) ** 2)
            for x in range(len(profile)):
                plane[y, left + x] = max(plane[y, left + x], height * profile[x])
    return plane
