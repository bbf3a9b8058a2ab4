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
from .squares import SIDE, load_photograph, of_angiogram, of_retina, of_wide_field
from .wide import widened

DESIGN = Design(
    inputs=4,
    first=16,
    levels=(Level(32, down=1), Level(32, down=1), Level(48, down=1), Level(48, down=2)),
    head=16,
    outputs=torch.arange(4),
    bias=(0.0, 1.0, 0.0, 0.0),
    tied=False,
)
SPAN, IS_RETINA, VESSEL, DISC = range(4)
"""The outputs. The last two are not used, but make it look at the vessels and the disc and not at the camera."""
SPANS = (70.0, 1200.0)
"""SPAN runs from 0 to 1 over the logarithms of these sides, in 540ths of a 45° field. It is 1 beyond them."""
STEPS = 20000
BATCH = 12
ANGIOGRAMS = 1400
ANGIOGRAM_SHARE = 0.22
WIDE_SHARE = 0.12
"""Of the retinas."""


def train(data: Path, run: Run) -> Network:
    """`data` holds the folders of photographs."""
    places, random = labels(data), np.random.default_rng(run.seed)
    cache = run.checkpoint.with_name("photographs")
    photographs = cached(list(places), lambda path: load_photograph(path, places[path]), cache)
    wide_fields = [widened(random, photograph) for photograph in photographs]
    angiograms = [angiogram(random, int(random.uniform(220, 340))) for _ in range(ANGIOGRAMS)]

    def sample(random: Generator) -> Sample:
        yes, total = np.zeros((2, SIDE, SIDE, 4), np.float32)
        if random.random() < ANGIOGRAM_SHARE:
            total[..., IS_RETINA] = 3
            return Sample(network_input(of_angiogram(random, angiograms[random.integers(ANGIOGRAMS)])), yes, total)
        cut, choice = (of_wide_field, wide_fields) if random.random() < WIDE_SHARE else (of_retina, photographs)
        square = cut(random, choice[random.integers(len(choice))])
        span = min(1, np.log(square.span / SPANS[0]) / np.log(SPANS[1] / SPANS[0]))
        answers = {SPAN: (span, 45), IS_RETINA: (1, 2), VESSEL: (square.vessels, 4), DISC: (square.disc, 1)}
        for output, (answer, weight) in answers.items():
            if answer is not None:
                yes[..., output], total[..., output] = weight * answer, weight
        return Sample(network_input(square.grey), yes, total)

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
