"""Makes the synthetic pictures in assets/, and the README's picture of what is traced in each subject.

python -m training.gallery target/release/vesseltrack
"""

import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from . import painting
from .drawing import Array
from .growth import grow_trees
from .lines.cracks import pavement
from .lines.scene import blur
from .lines.xray import angiogram

SIDE = 320
PANEL = 400


def capillaries(random: Generator) -> Array:
    """Something like an OCT angiogram: bright trees on a fine mesh, round a dark fovea. No network learns from it."""
    mesh = np.exp(-6 * painting.noise_field(random, SIDE, 3.2) ** 2) * random.uniform(0.3, 1, (SIDE, SIDE))
    picture = 0.04 + 0.42 * blur(mesh, 0.5)
    for tree in (grow_trees(random, SIDE, 1, [])[0] for _ in range(12)):
        curves: list[Array] = [curve * [1, 1, 0.6] + [0, 0, 0.7] for curve in tree.curves]
        picture = np.maximum(picture, 1.15 * painting.tubes(curves, SIDE, 0.4))
    y, x = np.ogrid[:SIDE, :SIDE]
    return picture * (np.hypot(x - SIDE / 2, y - SIDE / 2) / 4 - 3.5).clip(0.1, 1)


def main() -> None:
    """Runs the command."""
    pictures = {
        "x-ray": angiogram(np.random.default_rng(0), SIDE).picture,
        "octa": capillaries(np.random.default_rng(1)),
        "crack": pavement(np.random.default_rng(4), SIDE).picture,
    }
    paths = [Path("assets/retina.jpg")]
    for name, picture in pictures.items():
        paths.append(Path(f"assets/synthetic-{name}.png"))
        cv2.imwrite(str(paths[-1]), (255 * picture).clip(0, 255).round().astype(np.uint8))
    panels = []
    for path in paths:
        overlay = subprocess.run([sys.argv[1], "track", path, "--format", "png"], check=True, stdout=subprocess.PIPE)
        drawn = np.asarray(cv2.imdecode(np.frombuffer(overlay.stdout, np.uint8), cv2.IMREAD_COLOR))
        panels.append(cv2.resize(drawn, (PANEL, PANEL), interpolation=cv2.INTER_AREA))
        if path == paths[0]:
            cv2.imwrite("docs/eye.jpg", cv2.resize(drawn, (800, 800), interpolation=cv2.INTER_AREA))
    cv2.imwrite("docs/subjects.jpg", np.hstack(panels), [cv2.IMWRITE_JPEG_QUALITY, 88])


if __name__ == "__main__":
    main()
