"""Synthetic pictures of one winding line each, like that of the paper's figure on few orientations."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

WIDTH, HEIGHT, RADIUS = 200, 90, 2.5
#: The line's direction swings by so many degrees to each side, once in so many pixels of its length. That runs from a
#: gentle wave to loops that nearly touch.
SHAPES = [(swing, length) for length in (60, 90, 120) for swing in (60, 85, 100, 110)]


def write(folder: Path) -> list[Path]:
    """Writes the pictures and their labels, the same on every run, and gives the labels' paths."""
    noise, cases = np.random.default_rng(1), []
    rows, columns = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    for swing, length in SHAPES:
        direction = np.radians(swing) * np.sin(2 * np.pi * np.arange(0, 1.5 * length, 0.25) / length)
        x, y = (0.25 * np.cumsum(along(direction)) for along in (np.cos, np.sin))
        x, y = x - x.mean() + WIDTH / 2, y - y.mean() + HEIGHT / 2
        gap = np.full(rows.shape, np.inf)
        for at_x, at_y in zip(x, y, strict=True):
            gap = np.minimum(gap, np.hypot(columns - at_x, rows - at_y))
        grey = 170 - 70 * np.exp(-0.5 * (gap / (0.7 * RADIUS)) ** 2) + noise.normal(0, 3, gap.shape)
        name = f"bends-{swing}-{length}"
        Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save(folder / f"{name}.png")
        path = [[at_x, at_y, RADIUS] for at_x, at_y in zip(x[::4], y[::4], strict=True)]
        tree = {"kind": "line", "seed": path[0][:2], "paths": [path]}
        cases.append(folder / f"{name}.json")
        cases[-1].write_text(json.dumps({"set": "bends", "image": f"{name}.png", "disc": [0, 0], "trees": [tree]}))
    return cases
