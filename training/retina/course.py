"""Trains the retina's network: first on people's labels, then also on the kinds that it gives to the other masks."""

import shutil
from dataclasses import replace
from pathlib import Path

from ..fit import Run, fit
from ..masks import cached
from ..network import Design, Level, Network
from ..targets import first_logits, mirrored_outputs, turned_outputs
from .kinds import accuracy, model_labelled
from .photographs import Photograph, load
from .samples import lesson

DESIGN = Design(
    inputs=4,
    first=32,
    levels=(Level(64, down=1, up=1), Level(80, down=1, up=1), Level(128, down=3)),
    head=48,
    outputs=turned_outputs(kinds=True),
    bias=first_logits(kinds=True),
)
STEPS = 11000
AGREEMENT = 1.0
HELD_OUT_EVERY = 25


def train(data: Path, run: Run) -> Network:
    """`data` is searched for NAME-kinds.png, and its folders `hrf` and `fives` for NAME-vessels.png."""
    paths = sorted(data.rglob("*-kinds.png"))
    paths += sorted(path for name in ("hrf", "fives") for path in (data / name).rglob("*-vessels.png"))
    if len(paths) < 3:
        raise SystemExit(f"{data} needs at least three photographs, each with its labels beside it")
    photographs = cached(paths, load, run.checkpoint.with_name("photographs"))
    held_out = [photograph for photograph in photographs if photograph.has_kinds][1::HELD_OUT_EVERY]
    photographs = [one for one in photographs if not any(one is other for other in held_out)]

    def taught(photographs: list[Photograph], run: Run, until: int) -> Network:
        mirror = mirrored_outputs(kinds=True)
        network = fit(
            Network(DESIGN),
            lambda random: lesson(random, photographs),
            mirror,
            replace(run, agreement=AGREEMENT),
            until,
        )
        colour, grey = (accuracy(network, held_out, grey) for grey in (False, True))
        print(f"held out, right kind: {colour:.3f} in colour, {grey:.3f} in grey", flush=True)
        return network

    first_half = replace(run, checkpoint=run.checkpoint.with_stem(f"{run.checkpoint.stem}-teacher"))
    teacher = taught(photographs, first_half, run.steps // 2)
    if not run.checkpoint.exists():
        shutil.copy(first_half.checkpoint, run.checkpoint)
    return taught([one if one.has_kinds else model_labelled(teacher, one) for one in photographs], run, run.steps)
