"""Trains one network on synthetic X-ray angiograms, synthetic cracks and real OCT angiograms. It starts best from the
retina's, whose shape it has.
"""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from ..fit import Run, fit
from ..inputs import contrast, network_input
from ..loss import Sample
from ..network import Network
from ..retina.course import DESIGN as RETINA
from ..targets import UNKNOWN, first_logits, mirrored_outputs, targets, turned_outputs
from . import octa
from .cracks import pavement
from .scene import Scene
from .xray import angiogram

DESIGN = replace(RETINA, outputs=turned_outputs(kinds=False), bias=first_logits(kinds=False))
STEPS = 2400
CROP = 192
FINE_SHARE = 0.18
"""How much of a line a fine vessel is: enough for a click to follow it, and too little for `auto` to draw it."""


def train(data: Path, run: Run) -> Network:
    """`data` holds the folder `rossa`."""
    scans = octa.load_all(data, run.checkpoint.with_name("octa"))

    def lesson(random: Generator) -> list[Sample]:
        scan = octa.varied(random, scans[random.integers(len(scans))], CROP)
        scenes = (angiogram(random, CROP), pavement(random, CROP), scan._replace(picture=1 - scan.picture))
        return [sample(scene) for scene in scenes]

    return fit(Network(DESIGN), lesson, mirrored_outputs(kinds=False), run)


def sample(scene: Scene) -> Sample:
    """A scene with dark lines, as the engine would show it to the network."""
    inside = cv2.erode(scene.field.astype(np.uint8), np.ones((5, 5), np.uint8)) > 0
    inputs = network_input(contrast(np.round(scene.picture[None] * 255) / 255, inside), inside)
    yes, total = targets({UNKNOWN: scene.drawing}, inside, 1.0, kinds=False)
    if scene.clear is not None:
        for every, clear in zip((yes, total), targets({UNKNOWN: scene.clear}, inside, 1.0, kinds=False), strict=True):
            every += (1 - FINE_SHARE) * (clear - every)
    return Sample(inputs, yes, total)
