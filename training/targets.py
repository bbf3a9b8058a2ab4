"""What the network should answer for a drawing, and how much each pixel counts."""

import math

import cv2
import numba
import numpy as np

from .drawing import Array, Drawing, Mask, segments

ORIENTATIONS = 16
BIFURCATION, CROSSING, END, WIDTH = range(ORIENTATIONS, ORIENTATIONS + 4)
OUTPUTS = ORIENTATIONS + 4
RIDGE_WEIGHT, MARK_WEIGHT, WIDTH_WEIGHT = range(3)
ORIENTATION_SIGMA = 0.85
MARK_SIGMA = 2.0


def targets(drawing: Drawing, inside: Mask, thoroughness: float) -> tuple[Array, Array]:
    """The outputs, as [y][x][OUTPUTS] with the width as its logarithm, and the three weights, as [y][x][3].

    Background counts by `thoroughness`, since a mask that omits twigs is wrong about some of it.
    """
    size = len(inside)
    wanted = np.zeros((size, size, OUTPUTS), np.float32)
    nearness = _ridges(segments(drawing.curves), wanted)

    def blobs(points: list[Array], sigma: float) -> Array:
        return _blobs(np.column_stack([np.reshape(points, (-1, 2)), np.full(len(points), sigma)]), size)

    for channel, points in ((BIFURCATION, drawing.bifurcations), (CROSSING, drawing.crossings), (END, drawing.ends)):
        wanted[..., channel] = blobs(points, MARK_SIGMA)
    trust = 1 - (1.65 * _blobs(np.reshape(drawing.doubts, (-1, 3)) * [1, 1, 0.7], size)).clip(0, 1)
    ridge = np.where(nearness > 0, 1, thoroughness) * (
        1 + 2 * blobs(drawing.crossings, 6) + blobs(drawing.bifurcations, 4)
    )
    # Masks stop where the labeller lost the vessel, which is seldom where it ends.
    ridge *= (0.15 + 0.85 * trust) * (1 - 0.7 * blobs(drawing.ends, 4))
    rim = cv2.erode(inside.astype(np.uint8), np.ones((7, 7), np.uint8)) == 0
    ridge[rim & (nearness == 0)] = 3
    weights = np.stack([ridge, trust * thoroughness, trust * thoroughness * nearness], axis=2) * inside[..., None]
    return wanted, weights.astype(np.float32)


@numba.njit(cache=True, fastmath=True)
def _ridges(steps: Array, wanted: Array) -> Array:
    """Draws the ridges and widths. Returns the ridges' height whatever their orientation."""
    size = len(wanted)
    nearness = np.zeros((size, size), np.float32)
    tuning = np.zeros(6, np.float32)
    for x0, y0, width, x1, y1, _ in steps:
        length = math.hypot(x1 - x0, y1 - y0)
        if length < 1e-3 or min(x0, y0) < -5 or max(x0, y0) > size + 5:
            continue
        ux, uy = (x1 - x0) / length, (y1 - y0) / length
        angle = math.atan2(uy, ux) / math.pi * ORIENTATIONS
        first = math.floor(angle) - 2
        for k in range(len(tuning)):
            tuning[k] = math.exp(-0.5 * ((first + k - angle) / ORIENTATION_SIGMA) ** 2)
        log_width = math.log(max(width, 0.5))
        sigma = 0.8 + 0.04 * width
        for y in range(max(0, int(y0) - 4), min(size, int(y0) + 6)):
            for x in range(max(0, int(x0) - 4), min(size, int(x0) + 6)):
                beyond = max(0.0, abs((x - x0) * ux + (y - y0) * uy - length / 2) - length / 2)
                across = (y - y0) * ux - (x - x0) * uy
                if beyond > 0.8 or abs(across) > 3.3 * sigma:
                    continue
                height = math.exp(-0.5 * ((across / sigma) ** 2 + (beyond / 0.7) ** 2))
                for k in range(len(tuning)):
                    channel = (first + k) % ORIENTATIONS
                    wanted[y, x, channel] = max(wanted[y, x, channel], height * tuning[k])
                if height > nearness[y, x]:
                    nearness[y, x] = height
                    wanted[y, x, WIDTH] = log_width
    return nearness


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
