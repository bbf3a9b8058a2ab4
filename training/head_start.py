"""Starts a network from the file of another, which saves the hours in which it would learn what a line is."""

import struct
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from .export import MAGIC
from .network import Network, Step
from .symmetry import SymmetricConv

NEW_SHARE = 0.15
"""What is new counts this much at first, so that it does not drown what was learned."""


class Stored(NamedTuple):
    """A layer of a network's file. The weights are [output][input][dy][dx]."""

    step: Step
    weight: Tensor
    bias: Tensor


def read(path: Path) -> list[Stored]:
    """The layers that `export` wrote."""
    data, at, layers = path.read_bytes(), len(MAGIC), []
    if not data.startswith(MAGIC):
        raise SystemExit(f"{path} is not a network's file")
    while at < len(data):
        step, size, inputs, outputs = struct.unpack_from("<4H", data, at)
        count = (size * size * inputs + 1) * outputs
        values = torch.from_numpy(np.frombuffer(data, "<f2", count, at + 8).astype(np.float32))
        weight = values[:-outputs].view(size, size, inputs, outputs).permute(3, 2, 0, 1)
        layers.append(Stored(Step(step), weight, values[-outputs:]))
        at += 8 + 2 * count
    return layers


@torch.no_grad()
def start_from(network: Network, stored: list[Stored]) -> None:
    """Takes over the levels that both networks have. They must be as wide; inputs and outputs may differ in number."""
    own = list(zip(network.steps, network.layers(), strict=True))

    def shared(direction: int) -> list[tuple[SymmetricConv, Stored]]:
        pairs = zip(own[::direction], stored[::direction], strict=False)
        return [(layer, old) for (_, layer), old in takewhile(lambda pair: pair[0][0] == pair[1].step, pairs)]

    down, up = shared(1), shared(-1)
    if len(up) < len(own):
        own[-len(up) - 1][1].weight.mul_(NEW_SHARE)
    for layer, old in dict(down[1:] + up[1:]).items():
        if layer is not own[0][1] and layer is not own[-1][1]:
            layer.weight.copy_(old.weight)
            layer.bias.copy_(old.bias)
    # The first layer reads, and the last writes, 2x2 blocks of pixels.
    first, last = own[0][1], own[-1][1]
    first.weight.mul_(NEW_SHARE)
    _copy_blocks(first.weight, stored[0].weight, axis=1)
    first.bias.copy_(stored[0].bias)
    _copy_blocks(last.weight, stored[-1].weight, axis=0)
    _copy_blocks(last.bias, stored[-1].bias, axis=0)


def _copy_blocks(target: Tensor, source: Tensor, axis: int) -> None:
    target, source = (values.unflatten(axis, (4, -1)) for values in (target, source))
    count = min(target.shape[axis + 1], source.shape[axis + 1])
    target.narrow(axis + 1, 0, count).copy_(source.narrow(axis + 1, 0, count))
