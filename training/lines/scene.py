"""What every maker of pictures with lines gives."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from ..drawing import Array, Drawing, Mask
from ..painting import noise_field


class Scene(NamedTuple):
    """A square grey picture from 0 to 1, its field of view, and its lines."""

    picture: Array
    field: Mask
    drawing: Drawing
    clear: Drawing | None = None
    """If some lines are there to be followed but too fine to report unasked: the others."""


def blur(plane: Array, sigma: float) -> Array:
    """A plane under a Gaussian."""
    return np.asarray(cv2.GaussianBlur(plane.astype(np.float32), (0, 0), sigma))


def patches(random: Generator, size: int, grain: float, share: float, softness: float) -> Array:
    """From 0 to 1: regions about `grain` pixels across with edges `softness` wide. `share` is an offset in sigmas."""
    return 0.5 + 0.5 * np.tanh((noise_field(random, size, grain) + share) * grain / softness)


def across(random: Generator, size: int, bend: float) -> Array:
    """The signed distance from a line through the middle, in any direction, that bends by about `bend` pixels."""
    y, x = np.mgrid[:size, :size].astype(np.float32) - size / 2
    angle = float(random.uniform(0, 2 * np.pi))
    return (x * np.cos(angle) + y * np.sin(angle) + bend * noise_field(random, size, 220)).astype(np.float32)
