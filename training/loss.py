"""The one loss of every network: cross-entropy, with a weight on yes and a weight on no for each output."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import softplus

from .drawing import Array
from .symmetry import Order


class Sample(NamedTuple):
    """One picture to learn from, as arrays of [y][x][channel]. The best answer is `yes / total`."""

    inputs: Array
    yes: Array
    total: Array
    """The weights on yes and on no together."""


class Batch(NamedTuple):
    """Samples as tensors of [sample][y][x][channel]."""

    inputs: Tensor
    yes: Tensor
    total: Tensor


def batch_of(samples: list[Sample], precision: torch.dtype) -> Batch:
    """Samples of one size, stacked."""

    def stacked(arrays: tuple[Array, ...]) -> Tensor:
        planes = torch.empty((len(arrays), *arrays[0].shape), dtype=precision)
        for plane, array in zip(planes, arrays, strict=True):
            plane.copy_(torch.from_numpy(np.ascontiguousarray(array)))
        return planes

    return Batch(*(stacked(part) for part in zip(*samples, strict=True)))


def mirrored(batch: Batch, order: Order) -> Batch:
    """The same pictures upside down. `order` is what that does to the outputs."""
    shuffle = torch.eye(len(order), dtype=batch.yes.dtype)[order]
    return Batch(batch.inputs.flip(1), batch.yes.flip(1) @ shuffle, batch.total.flip(1) @ shuffle)


def losses(logits: Tensor, batch: Batch) -> Tensor:
    """The mean over the pixels, for each output."""
    outputs = logits.permute(0, 2, 3, 1).float()
    return (batch.total * softplus(outputs) - batch.yes * outputs).mean(dim=(0, 1, 2))


@torch.no_grad()
def gradient(logits: Tensor, batch: Batch) -> Tensor:
    """That of the sum of `losses`, times the number of pixels. Autograd would take a fifth of each step."""
    return logits.permute(0, 2, 3, 1).sigmoid().mul_(batch.total).sub_(batch.yes).permute(0, 3, 1, 2)


@torch.no_grad()
def disagreement(logits: Tensor, batch: Batch) -> Tensor:
    """The gradient with which each of the first two samples learns the other's answer, wherever it has labels."""
    pull = torch.zeros_like(logits)
    pull[0] = (logits[0].sigmoid() - logits[1].sigmoid()) * batch.total[0].permute(2, 0, 1)
    pull[1] = -pull[0]
    return pull
