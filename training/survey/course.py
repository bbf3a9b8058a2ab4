"""Trains the survey's network on subjects that are pasted, alone or several, into frames of every sort."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator

from ..drawing import Array
from ..fit import Run, fit
from ..landmarks.eyes import labels
from ..lines import octa
from ..lines.cracks import pavement
from ..lines.xray import angiogram
from ..loss import Sample
from ..masks import cached
from ..network import Design, Level, Network
from . import clutter
from .subjects import (
    CRACK,
    IS_BRIGHT,
    LINES,
    NOTHING,
    OCTA,
    RETINA,
    SIZE,
    XRAY,
    Shot,
    close_crop,
    load_photograph,
    of_scene,
    retina,
    wide_field,
)

DESIGN = Design(
    inputs=4,
    first=16,
    levels=(Level(32, down=1), Level(32, down=1), Level(48, down=1, up=1), Level(64, down=2)),
    head=16,
    outputs=torch.arange(8),
    bias=(-1.0, -3.0, -2.0, -2.0, -2.0, -2.0, 0.0, -0.5),
    tied=False,
)
STEPS = 5000
SIDE = 192
"""The longer side of a picture as the network sees it."""
DIAMETERS = (32.0, 512.0)
"""The output SIZE runs from 0 to 1 over the logarithms of these diameters of a 45° field."""
POOL = 250
"""Synthetic pictures are slow to make, so this many of each sort are made once."""


def train(data: Path, run: Run) -> Network:
    """`data` holds the photographs that the landmarks' network learns from, and the folder `rossa`."""
    places, random = labels(data), np.random.default_rng(run.seed)
    photographs = cached(list(places), load_photograph, run.checkpoint.with_name("small-photographs"))
    discs, scans = [place[0] for place in places.values()], octa.load_all(data, run.checkpoint.with_name("octa"))
    angiograms = [angiogram(random, int(random.uniform(220, 380))) for _ in range(POOL)]
    pavements = [pavement(random, int(random.uniform(260, 520))) for _ in range(POOL)]
    sorts = 2 * (clutter.text, clutter.landscape) + (clutter.noise, clutter.tomogram, clutter.room)
    nothings = [sort(random, SIDE).astype(np.float16) for sort in sorts for _ in range(POOL // 2)]

    def shot(random: Generator) -> Shot:
        subject = int(random.choice(5, p=(0.5, 0.04, 0.2, 0.15, 0.11)))
        if subject == RETINA:
            index = random.integers(len(photographs))
            make = (retina, close_crop, wide_field)[random.choice(3, p=(0.7, 0.26, 0.04))]
            return make(random, photographs[index], discs[index])
        if subject == LINES:
            picture = clutter.drawing(random, SIDE)[: int(SIDE * random.uniform(0.4, 1.4))].astype(np.float32)
            return Shot(LINES, picture, np.ones(picture.shape[:2], np.float32))
        scenes = {OCTA: scans, XRAY: angiograms, CRACK: pavements}[subject]
        return of_scene(random, subject, scenes[random.integers(len(scenes))])

    def nothing(random: Generator) -> Array:
        return nothings[random.integers(len(nothings))].astype(np.float32)[..., random.permutation(3)]

    def lesson(random: Generator) -> list[Sample]:
        return [sample(random, shot, nothing) for _ in range(2)] + [patchwork(random, shot) for _ in range(2)]

    return fit(Network(DESIGN), lesson, DESIGN.outputs, run)


def network_input(picture: Array) -> Array:
    """As [y][x][4]: red, green and blue over their level, and the fine contrast.

    src/analysis/survey/glance.rs does the same.
    """
    scaled = (picture / (np.quantile(picture.max(axis=2), 0.95) + 0.004)).clip(0, 1.5).astype(np.float32)
    grey = scaled.mean(axis=2)
    ground = np.asarray(cv2.GaussianBlur(grey, (13, 13), 2, borderType=cv2.BORDER_REPLICATE))
    ratio = 25 * (grey - ground) / (ground + 0.1)
    return np.dstack([3 * scaled - 1.5, 0.8 * ratio / (1 + np.abs(ratio) / 8)]).astype(np.float32)


def sample(random: Generator, shot: Callable[[Generator], Shot], nothing: Callable[[Generator], Array]) -> Sample:
    """A subject that fills the picture, or one in a frame, or several, or none, or one beside a cross-section."""
    layout, first = random.choice(5, p=(0.42, 0.3, 0.09, 0.13, 0.06)), shot(random)
    layout = 0 if first.subject == LINES and layout != 3 else layout
    canvas = nothing(random) if layout == 3 or (layout and random.random() < 0.65) else clutter.plain(random, SIDE)
    wanted = np.zeros((SIDE, SIDE, len(DESIGN.outputs)), np.float32)
    wanted[..., NOTHING] = 1
    shape = np.array(first.field.shape, float)
    surround = clutter.colour(random) if random.random() < 0.35 else np.full(3, random.uniform(0, 0.04), np.float32)
    size = np.array([SIDE * min(1, random.uniform(0.4, 1.3)), SIDE]).astype(int)
    if layout == 0:
        size = (shape * SIDE / shape.max()).astype(int)
        _paste(canvas, wanted, first, (np.zeros(2, int), size), surround)
    elif layout == 1:
        own = (shape * (size / shape).min() * random.uniform(0.3, 1)).astype(int)
        corner = ((size - own) * random.random(2)).astype(int)
        is_through_lens = first.subject == RETINA and first.field.mean() < 0.9 and random.random() < 0.35
        if is_through_lens:
            canvas = clutter.room(random, SIDE) if random.random() < 0.6 else canvas
            canvas = clutter.with_lens(random, canvas, corner + own / 2, own.max() / 2)
        _paste(canvas, wanted, first, (corner, own), None if is_through_lens or random.random() < 0.4 else surround)
    elif layout == 2:
        counts = np.array([random.choice([1, 1, 2]), random.choice([2, 2, 3])])
        own = (shape * SIDE / (shape * counts).max()).astype(int)
        size = own * counts
        for place in np.ndindex(*counts):
            if not any(place) or random.random() < 0.7:
                _paste(canvas, wanted, first, (own * place, own), surround)
    elif layout == 4:
        # An OCT device prints its cross-section beside the picture on which it was placed.
        own = (shape * min(SIDE * random.uniform(0.3, 0.55) / shape[1], SIDE / shape[0])).astype(int)
        size = np.array([own[0], SIDE])
        canvas[: own[0]] = cv2.resize(clutter.tomogram(random, SIDE), (SIDE, own[0]), interpolation=cv2.INTER_AREA)
        _paste(canvas, wanted, first, (np.array([0, (SIDE - own[1]) * random.integers(2)]), own), surround)
    if random.random() < 0.2:
        label = np.zeros((SIDE, SIDE), np.uint8)
        corner_x, corner_y = (int(side * random.choice([0.02, random.uniform(0, 0.8)])) for side in size[::-1])
        cv2.putText(label, f"R {random.integers(10**5)}", (corner_x, corner_y + 8), 0, 0.25, (255,), 1, cv2.LINE_AA)
        label[corner_y : corner_y + 9, corner_x : corner_x + 32] |= np.uint8(255 * (random.random() < 0.3))
        canvas = canvas * random.choice([1, 1, 0.06]) + label[..., None] / np.float32(255)

    for _ in range(int(random.integers(2, 9)) * (random.random() < 0.08)):
        # Someone has marked places with dots or arrowheads.
        at = (size[::-1] * random.uniform(0.15, 0.85, 2)).astype(int).tolist()
        canvas = np.asarray(
            cv2.circle(
                np.ascontiguousarray(canvas, np.float32),
                at,
                int(random.integers(1, 3)),
                np.eye(3)[random.integers(3)].tolist(),
                -1,
            )
        )

    turns = int(random.integers(4))
    picture, wanted = (np.rot90(plane[: size[0], : size[1]], turns) for plane in (canvas.clip(0, 1), wanted))
    total = np.ones_like(wanted)
    total[..., IS_BRIGHT], total[..., SIZE] = wanted[..., RETINA], 25 * wanted[..., RETINA]
    margins = ((0, SIDE - picture.shape[0]), (0, SIDE - picture.shape[1]), (0, 0))
    return Sample(*(np.pad(part, margins) for part in (network_input(picture), wanted * total, total)))


def patchwork(random: Generator, shot: Callable[[Generator], Shot]) -> Sample:
    """Quarters of four pictures that are hard to tell apart, which teaches the subjects four times as fast."""
    half = SIDE // 2
    inputs, wanted = np.zeros((SIDE, SIDE, DESIGN.inputs), np.float32), np.zeros((SIDE, SIDE, 8), np.float32)
    for row, column in np.ndindex(2, 2):
        one = shot(random)
        while one.subject == RETINA and one.picture[::16, ::16].std(axis=2).max() > 0.01:
            one = shot(random)
        shape = np.array(one.field.shape)
        size = np.maximum(shape * SIDE // shape.max(), half)
        picture, own = np.zeros((*size, 3), np.float32), np.zeros((*size, 8), np.float32)
        _paste(picture, own, one, (np.zeros(2, int), size), np.zeros(3, np.float32))
        top, left = random.integers(size - half + 1)
        source, target = np.s_[top : top + half, left : left + half], np.s_[row * half :, column * half :]
        inputs[target][:half, :half], wanted[target][:half, :half] = network_input(picture)[source], own[source]
    total = np.ones_like(wanted)
    total[..., IS_BRIGHT], total[..., SIZE] = 2 * wanted[..., RETINA], 0
    return Sample(inputs, wanted * total, total)


def _paste(canvas: Array, wanted: Array, shot: Shot, place: tuple[Array, Array], surround: Array | None) -> None:
    """`place` is the corner and the size, rows first. Without a `surround` the canvas shows round the field."""
    (top, left), (height, width) = place
    picture, field = (
        cv2.resize(it, (width, height), interpolation=cv2.INTER_AREA) for it in (shot.picture, shot.field)
    )
    window = np.s_[top : top + height, left : left + width]
    outside = picture if shot.subject == XRAY else canvas[window] if surround is None else surround
    canvas[window] = outside + field[..., None] * (picture - outside)
    wanted[window][..., shot.subject], wanted[window][..., NOTHING] = field, 1 - field
    if shot.subject == RETINA:
        diameter = shot.diameter * width / shot.field.shape[1]
        size = np.log(diameter / DIAMETERS[0]) / np.log(DIAMETERS[1] / DIAMETERS[0])
        wanted[window][..., IS_BRIGHT], wanted[window][..., SIZE] = shot.is_bright, np.clip(size, 0.02, 0.98)
