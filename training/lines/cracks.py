"""Synthetic photographs of cracks in asphalt and concrete, with stones, stains, paint and shadows."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from .. import painting
from ..drawing import Array, Drawing, resampled, smoothed
from ..painting import noise_field
from .scene import Scene, across, blur, patches


def pavement(random: Generator, size: int) -> Scene:
    """One picture, at the scale at which a crack is 1 to 8 pixels wide."""
    roughness = float(np.exp(random.uniform(np.log(0.035), np.log(0.19))))
    light = np.exp(_surface(random, size, roughness))
    drawing, courses = Drawing(), []
    for _ in range(random.choice([1, 1, 2, 3])):
        heading, length = random.uniform(0, 2 * np.pi), int(size * random.uniform(0.7, 2))
        course = _course(random, heading, length, float(np.exp(random.uniform(np.log(1.3), np.log(6)))))
        course[:, :2] += random.uniform(0.15, 0.85, 2) * size - course[length // 2, :2]
        courses.append(course)
        for index in random.integers(10, length - 10, random.poisson(1.5)):
            turn, width = random.choice([-1, 1]) * random.uniform(0.4, 2.4), course[index, 2] * random.uniform(0.5, 0.9)
            branch = _course(random, heading + turn, int(random.uniform(20, 160)), max(1.1, width))
            branch[:, :2] += course[index, :2]
            courses.append(branch)
            drawing.bifurcations.append(course[index, :2])
    depth = min(0.85, max(0.22, roughness * random.uniform(2.4, 8)))
    broken = (1 + 0.3 * noise_field(random, size, 4) + 0.25 * noise_field(random, size, 14)).clip(0.05, 1.6)
    shade = painting.tubes(courses, size, 0.3)
    light *= (1 - depth * shade * broken).clip(0.08)
    # Dust or damp gathers along a crack.
    light *= np.exp(random.uniform(-0.35, 0.35) * blur(shade, random.uniform(2, 5)))
    drawing.curves = [resampled(smoothed(course, 2.0)) for course in courses]
    drawing.ends = [curve[-1, :2] for curve in drawing.curves]

    light = blur(light, random.uniform(0.35, 0.8))
    if random.random() < 0.5:
        light += random.uniform(0.2, 1) * (light - blur(light, 1.2))
    picture = (light * random.uniform(0.3, 0.65)).clip(0, 1).astype(np.float32)
    return Scene(picture, np.ones((size, size), bool), drawing.cropped(np.eye(2, 3), size))


def _course(random: Generator, heading: float, length: int, width: float) -> Array:
    """A crack keeps its direction, but finds its way round every stone."""

    def noise(sigma: float) -> Array:
        values = gaussian_filter1d(random.standard_normal(length + 200), sigma)
        return values[:length] / values.std()

    headings = (
        heading + 0.25 * noise(35) + random.uniform(0.15, 0.45) * noise(6) + random.uniform(0.2, 0.6) * noise(1.5)
    )
    steps = np.stack([np.cos(headings), np.sin(headings)], axis=1)
    widths = width * np.exp(0.25 * noise(2) + 0.25 * noise(20))
    return np.column_stack([np.cumsum(steps, axis=0) - steps[0], widths.clip(0.8, 12)])


def _surface(random: Generator, size: int, roughness: float) -> Array:
    """The logarithm of its brightness."""
    stone = random.uniform(1.3, 4)
    fine, stones = noise_field(random, size, random.uniform(1, 1.7)), noise_field(random, size, stone)
    relief = stones - np.roll(stones, random.integers(-1, 2, 2), (0, 1))
    surface = 0.6 * fine + random.uniform(0.2, 0.7) * stones + random.uniform(0, 0.6) * relief
    for sign in (-1, 1):
        spots = noise_field(random, size, stone * random.uniform(1, 2.5), random.uniform(1, 1.8))
        surface += sign * random.uniform(1, 5) * (spots - random.uniform(1.2, 2.1)).clip(0, 0.8)
    surface = roughness * surface * np.exp(0.2 * noise_field(random, size, 90))
    surface += random.uniform(0, 0.04) * noise_field(random, size, 18, random.uniform(1, 8))
    surface += random.uniform(0, 0.12) * noise_field(random, size, 160)
    if random.random() < 0.3:
        grain, softness = random.uniform(25, 160), random.uniform(1.5, 10)
        surface -= random.uniform(0.1, 0.7) * patches(random, size, grain, random.normal(-1, 0.5), softness)
    if random.random() < 0.2:
        offset = np.abs(across(random, size, 1) - random.uniform(-0.5, 0.5) * size) - random.uniform(8, 55)
        worn = patches(random, size, 5, random.uniform(0.8, 2.5), 1.5)
        surface += random.uniform(0.2, 0.6) * (1.5 * stones - offset).clip(0, 1) * worn
    return surface
