"""Degrades a clean crop as other cameras would, and turns it into the network's input."""

import cv2
import numpy as np
from numpy.random import Generator

from .drawing import Array, Mask
from .painting import noise_field

SPREAD_WINDOW = 41


def photograph(random: Generator, light: Array, field: Array) -> tuple[Array, Mask]:
    """An 8-bit exposure of `light`, in 0..1, and its eroded field of view."""
    size = len(light)
    if random.random() < 0.06:
        field = field * _aperture(random, size)
    light = light.clip(1e-3) / (np.median(light[field > 0.5]) + 1e-3 if field.max() > 0.5 else 1)
    light = light ** np.exp(random.uniform(-0.5, 0.6)) * np.exp(random.uniform(0, 0.15) * noise_field(random, size, 50))
    if field.min() < 0.5 and random.random() < 0.45:
        light = light * _rim_shading(random, field)
    light = (light * field).astype(np.float32)
    if random.random() < 0.3:
        light = cv2.GaussianBlur(light, (0, 0), min(1.6, 0.35 + random.exponential(0.3)))
    level = random.uniform(0.25, 0.6) if random.random() < 0.88 else random.uniform(0.08, 0.25)
    light = level * (light + _grain(random, size) * min(0.045, random.lognormal(np.log(0.012), 0.65)))
    if random.random() < 0.25:
        light = light + random.uniform(0.3, 1.2) * (light - cv2.GaussianBlur(light, (0, 0), 1.5))
    exposure = (light * 255 + 0.5).clip(0, 255).astype(np.uint8)
    if level > 0.25 and random.random() < 0.2:
        _, encoded = cv2.imencode(".jpg", exposure, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(70, 98))])
        exposure = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE))
    margin = 2 * int(random.integers(1, 5)) + 1
    inside = cv2.erode((field > 0.5).astype(np.uint8), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (margin, margin)))
    return exposure.astype(np.float32) / 255, inside > 0


def _grain(random: Generator, size: int) -> Array:
    """A sensor's noise, of unit variance: white, speckled, or smeared along the rows as a video signal's is."""
    grain = random.standard_normal((size, size), np.float32)
    if random.random() < 0.65:
        sigma = random.uniform(0.3, 0.8)
        across = sigma if random.random() < 0.5 else 0.2
        grain = np.asarray(cv2.GaussianBlur(grain, (5, 5), sigmaX=sigma, sigmaY=across), np.float32)
    return grain / grain.std()


def _aperture(random: Generator, size: int) -> Array:
    """The soft edge of a round field of view, cutting off a part of the crop."""
    radius, angle = random.uniform(170, 430), random.uniform(0, 2 * np.pi)
    offset = radius - random.uniform(0.1, 0.45) * size
    y, x = np.ogrid[:size, :size]
    distance = np.hypot(x - size / 2 - offset * np.cos(angle), y - size / 2 - offset * np.sin(angle))
    return ((radius - distance) / random.uniform(1, 6)).clip(0, 1)


def _rim_shading(random: Generator, field: Array) -> Array:
    """Darkening or glare toward the edge of the field, which looks like half a vessel."""
    depth = cv2.distanceTransform((field > 0.5).astype(np.uint8), cv2.DIST_L2, 5).clip(0, 100)
    darkening = random.uniform(-0.2, 0.7) * np.exp(-depth / random.uniform(1.5, 7))
    return (1 - darkening) * (1 + random.uniform(-0.1, 0.2) * np.exp(-depth / random.uniform(5, 15)))


def contrast(green: Array, inside: Mask) -> Array:
    """What the engine hands to the network: green relative to its blur within the field of view."""
    weight = inside.astype(np.float32)

    def blurred(plane: Array) -> Array:
        return np.asarray(cv2.GaussianBlur(plane, (73, 73), 12, borderType=cv2.BORDER_CONSTANT))

    ground = blurred(green * weight) / (blurred(weight) + 1e-6)
    return (green - ground) / (ground + 0.02) * weight


def network_input(plane: Array, inside: Mask) -> Array:
    """Two channels: contrast over its local mean magnitude, softly bounded, and 1 outside the field of view.

    src/cost/learned/input.rs does the same.
    """

    def spread(values: Array) -> Array:
        for _ in range(2):
            values = np.asarray(cv2.blur(values, (SPREAD_WINDOW, SPREAD_WINDOW), borderType=cv2.BORDER_CONSTANT))
        return values

    plane = plane * inside
    ratio = plane / (spread(np.abs(plane)) / (spread(inside.astype(np.float32)) + 1e-6) + 0.002)
    return np.stack([0.8 * ratio / (1 + np.abs(ratio) / 8), ~inside], axis=2).astype(np.float32)
