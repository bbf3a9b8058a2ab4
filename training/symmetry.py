"""Convolutions that commute with quarter turns of the image.

A quarter turn moves the pixels and permutes the channels. Weights that this leaves unchanged form a linear subspace:
they start in it, and averaging each gradient over the four turns keeps them there. Every crop then teaches as four
would, at no cost, and the result is an ordinary convolution.
"""

from typing import TypeAlias

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d

Order: TypeAlias = Tensor
"""Channel c of the turned features is the turned channel order[c]."""


def regular(channels: int) -> Order:
    """Features in fours, each the previous one turned."""
    return torch.arange(channels).view(-1, 4).roll(1, dims=1).flatten()


def blocked(order: Order) -> Order:
    """The order of the same channels with 2x2 blocks of pixels folded into them."""
    corners = torch.arange(4).view(2, 2).rot90().flatten()
    return (corners[:, None] * len(order) + order).flatten()


class SymmetricConv(nn.Module):
    """A zero-padded convolution that knows how a quarter turn acts on its input and output."""

    def __init__(self, source: Order, target: Order, size: int, gain: float = 1.0) -> None:
        super().__init__()
        self.target = target
        weight = torch.randn(len(target), len(source), size, size) * gain * (2 / (len(source) * size**2)) ** 0.5
        self.weight = nn.Parameter(weight.contiguous(memory_format=torch.channels_last))
        self.bias = nn.Parameter(torch.zeros(len(target)))
        places = torch.arange(weight.numel()).view(len(target), size, size, len(source)).permute(0, 3, 1, 2)
        self.weight_order = places[target][:, source].rot90(1, (2, 3)).permute(0, 2, 3, 1).flatten()

    def forward(self, planes: Tensor) -> Tensor:
        weight, bias = self.weight.to(planes.dtype), self.bias.to(planes.dtype)
        return conv2d(planes, weight, bias, padding=weight.shape[2] // 2)

    @torch.no_grad()
    def tie_weights(self) -> None:
        """Projects the weights, keeping their variance."""
        self.weight.copy_(2 * self._averaged(self.weight))

    def tie_gradients(self) -> None:
        """Projects the gradients."""
        for parameter in (self.weight, self.bias):
            if parameter.grad is not None:
                parameter.grad.copy_(self._averaged(parameter.grad))

    def _averaged(self, values: Tensor) -> Tensor:
        if values.dim() == 1:
            return _mean_over_turns(values, self.target)
        stored = values.permute(0, 2, 3, 1)
        return _mean_over_turns(stored.flatten(), self.weight_order).view(stored.shape).permute(0, 3, 1, 2)


def _mean_over_turns(values: Tensor, order: Order) -> Tensor:
    # Summed as (0 + 2) + (1 + 3) turns, tied entries are equal to the bit and cannot drift apart.
    values = values + values.index_select(0, order).index_select(0, order)
    return (values + values.index_select(0, order)) / 4
