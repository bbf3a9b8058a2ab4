"""Trains the network that says how much of a retina a square shows, and whether it is one and no X-ray.

The squares have no aperture in them, so only the vessels and the disc can tell.
"""

from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator

from ..drawing import Array
from ..fit import Run, fit
from ..landmarks.eyes import labels
from ..lines.xray import angiogram
from ..loss import Sample
from ..masks import cached
from ..network import Design, Level, Network
from .squares import SIDE, load_photograph, of_angiogram, of_retina

DESIGN = Design(
    inputs=4,
    first=16,
    levels=(Level(32, down=1), Level(32, down=1), Level(48, down=1), Level(48, down=2)),
    head=16,
    outputs=torch.arange(4),
    bias=(0.0, 1.0, 0.0, 0.0),
    tied=False,
)
SPAN, IS_RETINA = 0, 1
"""The outputs. The other two only fill their four."""
SPANS = (70.0, 600.0)
"""SPAN runs from 0 to 1 over the logarithms of these sides, in 540ths of a 45° field."""
STEPS = 9000
BATCH = 12
ANGIOGRAMS = 900


def train(data: Path, run: Run) -> Network:
    """`data` holds the folders of photographs."""
    places, random = labels(data), np.random.default_rng(run.seed)
    photographs = cached(list(places), load_photograph, run.checkpoint.with_name("photographs"))
    discs = [place[0] for place in places.values()]
    angiograms = [angiogram(random, int(random.uniform(220, 340))) for _ in range(ANGIOGRAMS)]

    def sample(random: Generator) -> Sample:
        yes, total = np.zeros(4, np.float32), np.array([0, 1, 0, 0], np.float32)
        if random.random() < 0.27:
            square = of_angiogram(random, angiograms[random.integers(ANGIOGRAMS)])
        else:
            index = random.integers(len(photographs))
            square, span = of_retina(random, photographs[index], discs[index])
            total[SPAN], yes[IS_RETINA] = 25, 1
            yes[SPAN] = total[SPAN] * np.log(span / SPANS[0]) / np.log(SPANS[1] / SPANS[0])
        return Sample(network_input(square), *(np.tile(it, (SIDE, SIDE, 1)) for it in (yes, total)))

    return fit(Network(DESIGN), lambda random: [sample(random) for _ in range(BATCH)], DESIGN.outputs, run)


def network_input(square: Array) -> Array:
    """As [y][x][4]: the level, the fine contrast, and the fine and the coarse contrast over their mean sizes.

    src/analysis/survey/span.rs does the same.
    """
    level = (square / (square.mean() + 0.004)).astype(np.float32)
    grounds = (cv2.GaussianBlur(level, (6 * it + 1,) * 2, it, borderType=cv2.BORDER_REPLICATE) for it in (2, 5))
    fine, coarse = ((level - ground) / (ground + 0.1) for ground in map(np.asarray, grounds))
    planes = np.dstack([3 * (level - 1), 25 * fine, *(it / (np.abs(it).mean() + 1e-4) for it in (fine, coarse))])
    return (0.8 * planes / (1 + np.abs(planes) / 8)).astype(np.float32)
