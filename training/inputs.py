"""From a picture to the input of a network that finds lines. src/cost/learned/input.rs does the same."""

import cv2
import numpy as np

from .drawing import Array, Mask

SPREAD_WINDOW = 41
LEAST_SPREAD = 0.002


def contrast(planes: Array, inside: Mask, sigma: int = 12) -> Array:
    """Each channel of [channel][y][x] relative to its blur within the field of view."""
    weight = inside.astype(np.float32)

    def blurred(plane: Array) -> Array:
        return np.asarray(cv2.GaussianBlur(plane, (6 * sigma + 1,) * 2, sigma, borderType=cv2.BORDER_REPLICATE))

    covered = blurred(weight) + 1e-6 if not inside.all() else 1
    ground = np.stack([blurred(plane * weight) / covered for plane in planes])
    return (planes - ground) / (ground + 0.02) * weight


def network_input(contrasts: Array, inside: Mask) -> Array:
    """As [y][x][4], from the contrast of the tracked channel and that of red, which in a grey picture is the same.

    First the tracked channel over its local mean magnitude, which shows faint vessels, and 1 outside the field. Then
    each channel over its mean magnitude in the whole field, so that vessels far apart can be compared.
    """

    def spread(values: Array) -> Array:
        for _ in range(2):
            values = np.asarray(cv2.blur(values, (SPREAD_WINDOW, SPREAD_WINDOW), borderType=cv2.BORDER_CONSTANT))
        return values

    def bounded(plane: Array, magnitude: Array | float) -> Array:
        ratio = plane / (magnitude + LEAST_SPREAD)
        return 0.8 * ratio / (1 + np.abs(ratio) / 8)

    tracked, red = contrasts[0] * inside, contrasts[-1] * inside
    local = bounded(tracked, spread(np.abs(tracked)) / (spread(inside.astype(np.float32)) + 1e-6))
    whole = [bounded(plane, float(np.abs(plane).sum()) / max(1, int(inside.sum()))) for plane in (tracked, red)]
    return np.stack([local, ~inside, *whole], axis=2, dtype=np.float32)
