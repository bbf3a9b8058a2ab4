"""What an X-ray of a chest shows beside the dye: bone, lung and diaphragm, and catheters and wires."""

import numpy as np
from numpy.random import Generator

from ..drawing import Array
from ..painting import noise_field
from .scene import across, blur, patches


def anatomy(random: Generator, size: int) -> Array:
    """The density of all but the vessels."""
    density = random.uniform(0.03, 0.3) * noise_field(random, size, 150) + 0.03 * noise_field(random, size, 35)
    for _ in range(random.integers(0, 4)):
        density += random.uniform(-0.55, 0.45) * patches(
            random, size, 200, random.normal(-0.6, 0.5), random.uniform(2, 22)
        )
    if random.random() < 0.65:
        period = random.uniform(45, 100)
        offset = np.abs(across(random, size, 22) % period - period / 2) / random.uniform(8, 17)
        ribs = np.exp(-(offset**8)) * (1 + random.uniform(0, 1.2) * offset.clip(0, 1) ** 4)
        density += random.uniform(0.02, 0.13) * ribs * (1 + 0.5 * noise_field(random, size, 80)).clip(0)
    for _ in range(random.integers(0, 3)):
        # The hard rim of a bone is a line with a step beside it.
        offset = (across(random, size, 14) - random.uniform(-0.4, 0.4) * size) / random.uniform(1.5, 4)
        rim = np.exp(-(offset**2)) + random.uniform(0.2, 0.7) * np.tanh(offset) * np.exp(-np.abs(offset) / 12)
        density += random.uniform(0.015, 0.06) * rim * (0.7 + 0.6 * noise_field(random, size, 90)).clip(0)
    if random.random() < 0.45:
        column = np.exp(-(((across(random, size, 4) - random.uniform(-0.5, 0.5) * size) / random.uniform(22, 42)) ** 6))
        bone = np.tanh(2 * noise_field(random, size, random.uniform(10, 22), 2.5))
        density += column * (random.uniform(0.05, 0.3) + random.uniform(0.02, 0.07) * bone)
    if random.random() < 0.25:
        # What moved between the two frames of a subtraction leaves a dark edge beside a bright one.
        density = random.uniform(1, 2.5) * (density - np.roll(density, random.integers(-4, 5, 2), (0, 1)))
        density = np.pad(density[4:-4, 4:-4], 4, mode="edge")
    elif random.random() < 0.4:
        density += random.uniform(0.3, 1.2) * (density - blur(density, random.uniform(3, 8)))
    streaks = noise_field(random, size, random.uniform(4, 10), random.uniform(1, 4))
    return density + random.uniform(0, 0.028) * streaks * (1 + 0.6 * noise_field(random, size, 70))


def devices(random: Generator, size: int, dye: float) -> Array:
    """The density of catheters and wires. Unlike a vessel, each keeps its width, bends gently and has no branch."""
    density = np.zeros((size, size), np.float32)
    for _ in range(random.poisson(0.7)):
        signed = across(random, size, random.uniform(3, 30)) - random.uniform(-0.4, 0.4) * size
        away, radius = signed / np.hypot(*np.gradient(signed)).clip(0.3), random.uniform(0.8, 3)
        hollow = random.uniform(0, 1) if radius > 1.5 else 0

        def tube(offset: Array, hollow: float = hollow) -> Array:
            return (1 - hollow + 1.5 * hollow * offset**2) * np.exp(-(offset**4))

        shade = tube(away / radius)
        if random.random() < 0.25:
            shade -= tube((away - random.uniform(2, 8)) / radius)
        density += dye * random.uniform(0.1, 0.5) * shade
    return density
