"""Degrades a clean crop as other cameras would."""

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .drawing import Array, Mask
from .painting import noise_field


def photograph(random: Generator, light: Array, field: Array) -> tuple[Array, Mask]:
    """An 8-bit exposure, in 0..1, of green and perhaps red `light` as [channel][y][x], and its eroded field of view."""
    size = len(field)
    if random.random() < 0.06:
        field = field * _aperture(random, size)
    lit = light[:, ::4, ::4][:, field[::4, ::4] > 0.5]
    light = light.clip(1e-3) / (np.median(lit, axis=1)[:, None, None] + 1e-3 if lit.size else 1)
    gamma = np.exp(random.uniform(-0.5, 0.6) + random.normal(0, 0.12, (len(light), 1, 1))).astype(np.float32)
    light = light**gamma * np.exp(random.uniform(0, 0.15) * noise_field(random, size, 50))
    if field.min() < 0.5 and random.random() < 0.45:
        light = light * _rim_shading(random, field)
    light = (light * field).astype(np.float32)
    if random.random() < 0.3:
        light = blurred(light, min(1.6, 0.35 + random.exponential(0.3)))
    if len(light) == 2 and random.random() < 0.3:
        # Video cameras and demosaicing keep less detail in colour than in brightness.
        light[1] = light[0] + blurred(light[1:] - light[:1], random.uniform(0.5, 1.3))[0]
    level = random.uniform(0.25, 0.6) if random.random() < 0.88 else random.uniform(0.08, 0.25)
    strength, shared = min(0.045, random.lognormal(np.log(0.011), 0.65)), grain(random, size)
    light[0] = level * (light[0] + shared * strength)
    if len(light) == 2:
        # Red is often exposed until it clips.
        red_level = (
            random.uniform(0.85, 1.25) if random.random() < 0.15 else min(0.85, level * random.uniform(1.3, 2.6))
        )
        noise = random.uniform(0, 0.7) * shared + random.uniform(0.1, 0.7) * grain(random, size)
        light[1] = red_level * (light[1] + noise * strength)
    if random.random() < 0.25:
        light = light + random.uniform(0.3, 1.2) * (light - blurred(light, 1.5))
    exposure = (light * 255 + 0.5).clip(0, 255).astype(np.uint8)
    if level > 0.2 and random.random() < 0.22:
        exposure = _compressed(exposure, int(random.integers(65, 98)))
    margin = 2 * int(random.integers(1, 5)) + 1
    inside = cv2.erode((field > 0.5).astype(np.uint8), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (margin, margin)))
    return exposure.astype(np.float32) / 255, inside > 0


def blurred(planes: Array, sigma: float) -> Array:
    """Each plane of [channel][y][x] under a Gaussian."""
    return np.stack([cv2.GaussianBlur(plane, (0, 0), sigma) for plane in planes])


def _compressed(exposure: NDArray[np.uint8], quality: int) -> NDArray[np.uint8]:
    picture = exposure[0] if len(exposure) == 1 else np.dstack([exposure[0] // 2, *exposure])
    _, encoded = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])
    decoded = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_COLOR), np.uint8)
    return decoded.transpose(2, 0, 1)[1 : 1 + len(exposure)]


def grain(random: Generator, size: int) -> Array:
    """A sensor's noise, of unit variance: white, speckled, or smeared along the rows as a video signal's is."""
    noise = random.standard_normal((size, size), np.float32)
    if random.random() < 0.65:
        sigma = random.uniform(0.3, 0.8)
        across = sigma if random.random() < 0.5 else 0.2
        noise = np.asarray(cv2.GaussianBlur(noise, (5, 5), sigmaX=sigma, sigmaY=across), np.float32)
    return noise / noise.std()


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
