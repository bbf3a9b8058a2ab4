"""The training loop. A step's pictures depend on the seed and the step alone, so a resumed run is the same run."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator

from .head_start import read, start_from
from .loss import Batch, Sample, batch_of, disagreement, gradient, losses, mirrored
from .network import Network
from .optimiser import Optimiser
from .symmetry import Order

WARM_UP_STEPS = 40
CHECKPOINT_STEPS = 500
COOLING_SHARE = 0.6
ECHO_STEPS = 8
"""Making pictures takes nearly as long as learning from them, so a batch comes again, mirrored, this much later."""
REPORT_STEPS = 20
AVERAGING = 0.08
"""How far the average of the weights, which is the result, moves toward them at every report."""


@dataclass(frozen=True)
class Run:
    """How long to train, and where to keep what was learned."""

    steps: int
    seed: int
    checkpoint: Path
    precision: torch.dtype = torch.float32
    start: Path | None = None
    """The file of a network to start from."""
    pace: float = 1.0
    """The share of the usual learning rates."""
    agreement: float = 0.0
    """If a step's first two samples are twins, the weight of their agreeing, against that of the labels."""


Lesson = Callable[[Generator], list[Sample]]


def fit(network: Network, lesson: Lesson, mirror: Order, run: Run, until: int | None = None) -> Network:
    """Trains up to step `until` of the run, going on from its checkpoint. Gives the average of the last weights."""
    if run.start:
        start_from(network, read(run.start))
    optimiser, average = Optimiser(network), copy.deepcopy(network)
    done = _restore(run.checkpoint, network, average, optimiser) if run.checkpoint.exists() else 0
    last, recent = until or run.steps, []

    @lru_cache(ECHO_STEPS + 1)
    def pictures(step: int) -> Batch:
        return batch_of(lesson(np.random.default_rng([run.seed, step])), run.precision)

    for step in range(done + 1, last + 1):
        # Steps 8 to 15 repeat steps 7 to 0, so that the batch wanted next is always among the last that were made.
        turn, place = divmod(step, ECHO_STEPS)
        batch = mirrored(pictures(step - 2 * place - 1), mirror) if turn % 2 else pictures(step)
        network.zero_grad()
        logits = network(batch.inputs.permute(0, 3, 1, 2))
        pull = gradient(logits, batch)
        logits.backward(pull.add_(disagreement(logits, batch), alpha=run.agreement) if run.agreement else pull)
        for layer in network.layers() if network.design.tied else []:
            layer.tie_gradients()
        torch.nn.utils.clip_grad_norm_(network.parameters(), batch.inputs[..., 0].numel(), error_if_nonfinite=True)
        optimiser.step(run.pace * min(step / WARM_UP_STEPS, 1, 0.01 + (1 - step / run.steps) / COOLING_SHARE))
        if step % REPORT_STEPS == 0 or step == run.steps:
            with torch.no_grad():
                recent.append(float(losses(logits, batch).sum()))
                for mean, latest in zip(average.parameters(), network.parameters(), strict=True):
                    mean.lerp_(latest, max(AVERAGING, min(1, 5 * REPORT_STEPS / step)))
        if step % CHECKPOINT_STEPS == 0 or step == last:
            _save(run.checkpoint, network, average, optimiser, step)
            print(f"step {step}: loss {np.mean(recent or 0):.4f}, {time.process_time():.0f} s of CPU", flush=True)
            recent.clear()
    return average


def _save(path: Path, network: Network, average: Network, optimiser: Optimiser, step: int) -> None:
    state = {"network": network.state_dict(), "average": average.state_dict(), "step": step}
    partial = path.with_suffix(".partial")
    torch.save({**state, "adam": optimiser.adam.state_dict(), "momenta": optimiser.momenta}, partial)
    partial.replace(path)


def _restore(path: Path, network: Network, average: Network, optimiser: Optimiser) -> int:
    state = torch.load(path)
    network.load_state_dict(state["network"])
    average.load_state_dict(state["average"])
    optimiser.adam.load_state_dict(state["adam"])
    optimiser.momenta = state["momenta"]
    return int(state["step"])
