"""Synthetic pictures of what holds no vessels, and drawings of plain lines. All are red, green and blue from 0 to 1."""

import string

import cv2
import numpy as np
from numpy.random import Generator

from .. import painting
from ..drawing import Array
from ..growth import grow_trees
from ..lines.scene import blur, patches
from ..painting import noise_field


def colour(random: Generator) -> Array:
    """Black, white and grey are likelier than any one hue."""
    grey = random.choice([0, 1, random.random(), random.uniform(0.8, 1), random.uniform(0, 0.2)])
    return (random.random(3) if random.random() < 0.3 else np.full(3, grey)).astype(np.float32)


def plain(random: Generator, size: int) -> Array:
    """One colour."""
    return np.tile(colour(random), (size, size, 1))


def text(random: Generator, size: int) -> Array:
    """A page or a program's window. It is drawn large and reduced, as a screenshot is."""
    side = int(size * random.uniform(1.5, 4))
    page = (plain(random, 1) * 255).astype(np.uint8).repeat(side, 0).repeat(side, 1)

    def ink(under: Array) -> list[int]:
        return ((colour(random) * 0.3 + (0.7 if under.mean() < 128 else 0)) * 255).astype(int).tolist()

    for _ in range(random.integers(0, 9) * (random.random() < 0.6)):
        (left, right), (top, bottom) = np.sort(random.integers(-side // 4, side * 5 // 4, (2, 2))).tolist()
        for shade, thickness in (((colour(random) * 255).tolist(), cv2.FILLED), (ink(page[0, 0]), 1)):
            cv2.rectangle(page, (left, top), (right, bottom), shade, thickness)
    scale, letters = random.uniform(0.3, 1.3), list(string.ascii_letters + string.digits + " " * 12)
    left, font, shade = int(random.uniform(0, 0.3) * side), int(random.integers(5)), ink(page[side // 2, side // 2])
    for top in range(int(random.integers(10, 60)), side, int(scale * random.uniform(28, 60))):
        words = "".join(random.choice(letters, int(random.uniform(0.2, 1) * side / scale / 15)))
        cv2.putText(page, words, (left, top), font, scale, shade, 1 + (scale > 0.9), cv2.LINE_AA)
    return np.asarray(cv2.resize(page, (size, size), interpolation=cv2.INTER_AREA), np.float32) / 255


def noise(random: Generator, size: int) -> Array:
    """Of any grain, grey or coloured."""
    grain = float(np.exp(random.choice([0.0, 0.0, random.uniform(0, 4)])))
    layers = [noise_field(random, size, grain) for _ in range(random.choice([1, 3]))]
    level = colour(random) * 0.6 + 0.2 if random.random() < 0.5 else np.full(3, 0.5, np.float32)
    return (level + np.dstack(layers) * random.uniform(0.02, 0.3)).clip(0, 1)


def landscape(random: Generator, size: int) -> Array:
    """Textured things that hide each other, as in any everyday photograph: hills before a sky, or shapes in a room."""
    picture, rows, is_outdoors = plain(random, size), np.arange(size)[:, None], random.random() < 0.5
    for index in range(random.integers(3, 12)):
        if is_outdoors:
            skyline = size * index / 8 + sum(
                grain * 0.15 * noise_field(random, size, grain)[0] for grain in (5, 20, 80)
            )
            cover = (rows - skyline).clip(0, 1) if index else np.ones((size, size))
        elif random.random() < 0.5:
            cover = patches(random, size, random.uniform(15, 120), random.normal(-0.8, 0.4), random.uniform(0.7, 4))
        else:
            corners = random.normal(random.uniform(0, size, 2), size / 4, (4, 2)).astype(np.int32)
            cover = np.asarray(cv2.fillPoly(np.zeros((size, size), np.float32), [corners], (1,)))
        texture = random.uniform(0, 0.25) * noise_field(random, size, random.uniform(1, 9), random.uniform(1, 4))
        shading = np.exp(texture * (random.random() < 0.7) + 0.2 * noise_field(random, size, 70))
        picture += cover[..., None] * (random.random(3) * shading[..., None] - picture)
    return (picture if random.random() < 0.75 else picture[..., :1].repeat(3, 2)).clip(0, 1)


def room(random: Generator, size: int) -> Array:
    """A face or a room out of focus. Skin has nearly a retina's colour."""
    tint = np.cumprod(random.uniform([0.2, 0.5, 0.6], 1)) if random.random() < 0.7 else random.random(3)
    light = 1 + random.uniform(0.05, 0.35) * noise_field(random, size, random.uniform(6, 50))
    grain = random.choice([0, 0.02]) * noise_field(random, size, 1)
    return ((light + grain)[..., None] * tint).clip(0, 1).astype(np.float32)


def with_lens(random: Generator, picture: Array, middle: Array, radius: float) -> Array:
    """The barrel of a lens round a field of this radius, as a telephone sees it. `middle` is a row and a column."""
    y, x = np.ogrid[: len(picture), : len(picture)]
    offset = np.hypot(y - middle[0], x - middle[1]) - radius * random.uniform(1.03, 1.5)
    inside, rim = (0.5 - offset).clip(0, 1), (random.uniform(0.7, 4) - np.abs(offset)).clip(0, 1)
    picture = picture + inside[..., None] * (random.uniform(0, 0.15) - picture) * (random.random() < 0.8)
    return (picture + rim[..., None] * (colour(random) - picture)).astype(np.float32)


def tomogram(random: Generator, size: int) -> Array:
    """An OCT cross-section: speckled layers on black."""
    depth = np.arange(size)[:, None] - size * random.uniform(0.3, 0.7) + size * 0.05 * noise_field(random, size, 70)[0]
    thickness = size * random.uniform(0.04, 0.18)
    layers = np.interp(depth / thickness, np.linspace(-1.2, 1.5, 14), [0, *random.uniform(0.15, 0.8, 12), 0])
    speckle = np.exp(random.uniform(0.05, 0.35) * noise_field(random, size, 1))
    return ((layers + random.uniform(0.01, 0.12)) * speckle).clip(0, 1)[..., None].repeat(3, 2).astype(np.float32)


def drawing(random: Generator, size: int) -> Array:
    """A few lines, rings or trees, dark or bright, on an even or softly shaded ground."""
    shade = np.zeros((size, size), np.float32)
    if random.random() < 0.35:
        for tree in grow_trees(random, size, int(random.integers(1, 4)), []):
            shade = np.maximum(shade, painting.tubes(tree.curves, size, 0.4))
    else:
        along = np.linspace(-1, 1, 300)
        for _ in range(random.choice([1, 1, 2, 2, 3, 5, 9])):
            bend = random.choice([0, random.uniform(0, 7)]) * along + random.choice([0, random.uniform(0, 1)]) * np.sin(
                9 * along
            )
            headings = random.choice([np.pi / 2 * random.integers(2), random.uniform(0, np.pi)]) + bend
            points = (
                np.cumsum(np.stack([np.cos(headings), np.sin(headings)], axis=1), axis=0)
                * size
                / random.uniform(130, 450)
            )
            points += random.uniform(0.2, 0.8, 2) * size - points.mean(axis=0)
            widths = np.full((len(points), 1), np.exp(random.uniform(0, 3)))
            shade = np.maximum(shade, painting.tubes([np.hstack([points, widths])], size, 0.1))
    ground = colour(random) if random.random() < 0.5 else np.full(3, random.uniform(0.3, 0.9), np.float32)
    stroke = (
        ground * random.uniform(0, 0.8) if ground.mean() > random.uniform(0.1, 0.6) else 1 - 0.5 * random.random(3) ** 3
    )
    picture = ground + blur(shade, random.uniform(0.3, 1.2))[..., None] * (stroke - ground)
    unevenness = random.choice([0, 0, 0.05]) * noise_field(random, size, 90)
    return (picture + (unevenness + random.choice([0, 0, 0.006, 0.02]) * noise_field(random, size, 1))[..., None]).clip(
        0, 1
    )
