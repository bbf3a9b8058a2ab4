"""Paints vessels, their light reflex, lesions and textures, as shares of the light that they take away."""

import math

import cv2
import numba
import numpy as np
from numpy.random import Generator

from .drawing import Array, segments


def noise_field(random: Generator, size: int, grain: float, stretch: float = 1) -> Array:
    """Smooth noise of about unit variance, with features `grain` pixels across and `stretch` times as long."""
    cells = int(1.5 * size / grain) + 4
    turn = np.asarray(cv2.getRotationMatrix2D((0, 0), random.uniform(0, 360), 1 / grain), float)
    turn[0] /= stretch
    turn[:, 2] = cells / 2 - turn[:, :2] @ [size / 2, size / 2]
    coarse = random.standard_normal((cells, cells), np.float32)
    field = cv2.warpAffine(coarse, turn, (size, size), flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP)
    return np.asarray(field, np.float32)


def vessel_shade(random: Generator, curves: list[Array], size: int, zoom: float, strength: float) -> Array:
    """One tree. Wider vessels are darker, and all fade here and there."""
    reflex = random.uniform(0.2, 0.9) if random.random() < 0.45 else 0.0
    shade = _tubes(segments(curves), size, zoom, reflex, random.normal(0, 0.1))
    fading = np.exp(0.22 * noise_field(random, size, 14) + 0.1 * noise_field(random, size, 3))
    return shade * fading * strength * random.uniform(0.6, 1.25)


def tubes(curves: list[Array], size: int, opacity_width: float) -> Array:
    """Plain tubes from 0 to 1. One is nearly opaque from ten times `opacity_width`, and fainter below."""
    return _tubes(segments(curves), size, opacity_width, 0.0, 0.0)


def reflex_line(random: Generator, curves: list[Array], size: int, zoom: float) -> Array:
    """From 0 to 1: how much of a photographed vessel's shade a stronger central reflex takes away."""
    steps = segments(curves)
    line = _tubes(steps, size, zoom, 1.0, 0.0) / (_tubes(steps, size, zoom, 0.0, 0.0) + 1e-6)
    covered = line > 0
    return (covered * (1 - line) * (random.uniform(0.4, 1) + 0.2 * noise_field(random, size, 8))).clip(0, 1)


@numba.njit(cache=True, fastmath=True)
def _tubes(steps: Array, size: int, zoom: float, reflex: float, shift: float) -> Array:
    shade = np.zeros((size, size), np.float32)
    for x0, y0, width, x1, y1, _ in steps:
        length = math.hypot(x1 - x0, y1 - y0) + 1e-9
        ux, uy = (x1 - x0) / length, (y1 - y0) / length
        radius = math.hypot(width / 2, 0.55)
        depth = (1 - math.exp(-width / zoom / 4.5)) * width / 2 / radius
        power = min(3.5, 1.7 + 0.25 * width)
        shine = reflex * min(1.0, max(0.0, (width / zoom - 2.8) / 2))
        reach = int(1.7 * radius + 2)
        for y in range(max(0, int(y0) - reach), min(size, int(y0) + reach + 2)):
            for x in range(max(0, int(x0) - reach), min(size, int(x0) + reach + 2)):
                along = (x - x0) * ux + (y - y0) * uy
                if -0.6 < along < length + 0.6:
                    across = ((y - y0) * ux - (x - x0) * uy) / radius
                    profile = math.exp(-0.69 * abs(across) ** power)
                    profile *= 1 - shine * math.exp(-(((across - shift) / 0.36) ** 2))
                    shade[y, x] = max(shade[y, x], depth * profile)
    return shade


def overlaid(random: Generator, one: Array, other: Array) -> Array:
    """Where vessels cross, the upper one mostly hides the lower: their shades do not add up."""
    return one + other - np.minimum(one, other).clip(0) * random.uniform(0.4, 1.15)


def clutter(random: Generator, size: int, zoom: float) -> Array:
    """What is not a vessel: choroid, nerve fibres, haemorrhages and exudates. Negative is bright."""
    shade: Array = np.zeros((size, size), np.float32)
    if random.random() < 0.15:
        bands = noise_field(random, size, zoom * random.uniform(7, 16), random.uniform(2, 5))
        shade -= cv2.GaussianBlur(np.exp(-4 * bands**2), (0, 0), 1.5 * zoom) * random.uniform(0.1, 0.6)
    if random.random() < 0.25:
        shade += noise_field(random, size, random.uniform(1.5, 4), random.uniform(1, 6)) * random.uniform(0.01, 0.07)
    for sign in (1, -1):
        if random.random() < 0.12:
            spots = noise_field(random, size, zoom * random.uniform(3, 14)) + 0.25 * noise_field(random, size, 3)
            spots += 0.5 * noise_field(random, size, 40) - random.uniform(1.6, 2.4)
            shade += sign * (spots * random.uniform(1.5, 5)).clip(0, 1) * random.uniform(0.3, 1.2)
    return shade
