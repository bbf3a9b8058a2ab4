"""The training loop. A step's crops depend on the seed and the step alone, so a resumed run is the same run."""

import time
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch

from .loss import gradient, losses
from .network import Network
from .optimiser import Optimiser
from .photographs import Photograph
from .samples import Batch, Kind, make_batch, mirrored

KINDS = [Kind.REAL, Kind.REAL, Kind.MIXED, Kind.SYNTHETIC]
WARM_UP_STEPS = 40
CHECKPOINT_STEPS = 500
COOLING_SHARE = 0.6
ECHO_STEPS = 8
"""Making crops takes nearly as long as learning from them, so each batch is shown again, mirrored, this much later."""
REPORT_STEPS = 10


def fit(network: Network, photographs: list[Photograph], steps: int, seed: int, checkpoint: Path) -> None:
    """Trains up to step `steps`, going on from `checkpoint` if there is one."""
    optimiser = Optimiser(network)
    done = _restore(checkpoint, network, optimiser) if checkpoint.exists() else 0
    recent = []

    @lru_cache(2 * ECHO_STEPS)
    def crops(step: int) -> Batch:
        return make_batch(np.random.default_rng([seed, step]), photographs, KINDS)

    for step in range(done + 1, steps + 1):
        batch = mirrored(crops(step - ECHO_STEPS)) if step // ECHO_STEPS % 2 else crops(step)
        network.zero_grad()
        logits = network(batch.inputs)
        logits.backward(gradient(logits, batch))
        if network.symmetric:
            for layer in network.layers():
                layer.tie_gradients()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
        optimiser.step(min(step / WARM_UP_STEPS, 1, 0.01 + (1 - step / steps) / COOLING_SHARE))
        if step % REPORT_STEPS == 0 or step == steps:
            recent.append(losses(logits.detach(), batch).numpy())
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            _save(checkpoint, network, optimiser, step)
            print(f"step {step}: losses {np.mean(recent, axis=0).round(4)}, {time.process_time():.0f} s of CPU")
            recent.clear()


def _save(path: Path, network: Network, optimiser: Optimiser, step: int) -> None:
    state = {"network": network.state_dict(), "adam": optimiser.adam.state_dict(), "momenta": optimiser.momenta}
    partial = path.with_suffix(".partial")
    torch.save({**state, "step": step}, partial)
    partial.replace(path)


def _restore(path: Path, network: Network, optimiser: Optimiser) -> int:
    state = torch.load(path)
    network.load_state_dict(state["network"])
    optimiser.adam.load_state_dict(state["adam"])
    optimiser.momenta = state["momenta"]
    return int(state["step"])
