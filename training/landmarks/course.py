"""Trains the landmarks' network: first with people's outlines of the disc, then also with those that it draws."""

import shutil
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import torch
from torch.nn.functional import pad

from ..fit import Run, fit
from ..masks import cached, resized
from ..network import Design, Level, Network
from .eyes import STORED_ZOOM, Eye, labels, load
from .samples import DISC, lesson, network_input

DESIGN = Design(
    inputs=4,
    first=16,
    levels=(Level(32, down=1), Level(48, down=1, up=1), Level(64, down=1, up=1), Level(64, down=2)),
    head=16,
    outputs=torch.arange(4),
    bias=(-3.5, -5.0, -5.5, -3.5),
)
STEPS = 6000
OUTLINED_SHARE = 0.35
"""The share of the crops that come from photographs whose disc people outlined."""


def train(data: Path, run: Run) -> Network:
    """`data` holds the pictures that model-labels.csv names."""
    places = labels(data)
    eyes = cached(list(places), lambda path: load(path, places[path]), run.checkpoint.with_name("eyes"))
    outlined = np.array([eye.outline is not None for eye in eyes])
    if outlined.all() or not outlined.any():
        raise SystemExit(f"{data} needs photographs with and without NAME-disc.png, as the model card lists them")
    odds = np.where(outlined, OUTLINED_SHARE / outlined.sum(), (1 - OUTLINED_SHARE) / (~outlined).sum())

    def taught(eyes: list[Eye], run: Run, until: int) -> Network:
        return fit(Network(DESIGN), lambda random: lesson(random, eyes, odds), DESIGN.outputs, run, until)

    first_half = replace(run, checkpoint=run.checkpoint.with_stem(f"{run.checkpoint.stem}-teacher"))
    teacher = taught(eyes, first_half, run.steps // 2)
    if not run.checkpoint.exists():
        shutil.copy(first_half.checkpoint, run.checkpoint)
    return taught([_model_outlined(teacher, eye) if eye.outline is None else eye for eye in eyes], run, run.steps)


@torch.no_grad()
def _model_outlined(network: Network, eye: Eye) -> Eye:
    """The eye with the ellipse that the network sees at three sizes, if it sees a clear one in the right place."""
    height, width = eye.planes.shape[:2]
    chance = np.zeros((height, width), np.float32)
    for zoom in (0.9, 1.1, 1.3):
        planes = resized(eye.planes, zoom / STORED_ZOOM).transpose(2, 0, 1)
        inputs = torch.from_numpy(network_input(planes[:2], planes[2] > 0.999)).permute(2, 0, 1)[None]
        rows, columns = planes.shape[1:]
        logits = network(pad(inputs, (0, -columns % DESIGN.stride, 0, -rows % DESIGN.stride)))[0, DISC, :rows, :columns]
        chance += cv2.resize(logits.sigmoid().numpy(), (width, height)) / 3
    outlines, _ = cv2.findContours((chance > 0.5).astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    around = [one for one in outlines if len(one) > 40 and cv2.pointPolygonTest(one, eye.disc.tolist(), False) > 0]
    if not around:
        return eye
    centre, (minor, major), angle = cv2.fitEllipse(around[0])
    outline = np.zeros((height, width), np.uint8)
    # The contour runs through the middles of the outermost pixels.
    cv2.ellipse(outline, (centre, (minor + 0.5, major + 0.5), angle), (1,), cv2.FILLED)
    is_clear = np.abs(chance - outline).sum() < 0.3 * outline.sum() and max(minor, major) < 1.3 * min(minor, major)
    return replace(eye, outline=outline.astype(np.float32)) if is_clear else eye
