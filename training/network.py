"""The network: a small residual U-Net that works at a half, a quarter and an eighth of the resolution."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import relu

from .symmetry import Order, SymmetricConv, blocked, output_order, regular
from .targets import OUTPUTS, WIDTH

HEAD_CHANNELS = 48


@dataclass(frozen=True)
class Design:
    """Channels at each of the three levels."""

    half: int = 32
    quarter: int = 64
    eighth: int = 80
    symmetric: bool = True
    """Whether the weights are tied so that a quarter turn of the image turns the answer."""


DESIGNS = {
    "tied": Design(),
    "free": Design(symmetric=False),
    "small": Design(quarter=48, eighth=64),
    "deep": Design(half=16, quarter=64, eighth=96),
}


def fold(planes: Tensor) -> Tensor:
    """Halves the resolution; each 2x2 block becomes channels, in the order [dy][dx][channel]."""
    count, channels, height, width = planes.shape
    blocks = planes.permute(0, 2, 3, 1).reshape(count, height // 2, 2, width // 2, 2 * channels)
    return blocks.transpose(2, 3).reshape(count, height // 2, width // 2, 4 * channels).permute(0, 3, 1, 2)


def unfold(planes: Tensor) -> Tensor:
    """The inverse of `fold`."""
    count, channels, height, width = planes.shape
    blocks = planes.permute(0, 2, 3, 1).reshape(count, height, width, 2, channels // 2)
    return blocks.transpose(2, 3).reshape(count, 2 * height, 2 * width, channels // 4).permute(0, 3, 1, 2)


class Block(nn.Module):
    """Two 3x3 convolutions around a shortcut."""

    def __init__(self, channels: Order) -> None:
        super().__init__()
        self.first = SymmetricConv(channels, channels, 3)
        self.second = SymmetricConv(channels, channels, 3, gain=0.3)

    def forward(self, planes: Tensor) -> Tensor:
        return relu(planes + self.second(relu(self.first(planes))))


class Network(nn.Module):
    """From `camera.network_input` to OUTPUTS logits a pixel. src/cost/learned/network.rs mirrors `forward`."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.symmetric = design.symmetric
        half, quarter, eighth = regular(design.half), regular(design.quarter), regular(design.eighth)
        self.stem = SymmetricConv(blocked(torch.arange(2)), half, 3)
        self.encode_half = SymmetricConv(half, half, 3)
        self.to_quarter = SymmetricConv(blocked(half), quarter, 1)
        self.encode_quarter = nn.Sequential(Block(quarter))
        self.to_eighth = SymmetricConv(blocked(quarter), eighth, 1)
        self.context = nn.Sequential(Block(eighth), Block(eighth))
        self.from_eighth = SymmetricConv(eighth, blocked(quarter), 1, gain=0.5)
        self.decode_quarter = nn.Sequential(Block(quarter))
        self.from_quarter = SymmetricConv(quarter, blocked(half), 1, gain=0.5)
        self.decode_half = SymmetricConv(half, regular(HEAD_CHANNELS), 3)
        self.head = SymmetricConv(regular(HEAD_CHANNELS), blocked(output_order()), 1, gain=0.2)
        with torch.no_grad():
            self.head.bias.fill_(-4.5)
            self.head.bias[WIDTH::OUTPUTS] = 0.8
        if self.symmetric:
            for layer in self.layers():
                layer.tie_weights()

    def layers(self) -> list[SymmetricConv]:
        """The convolutions in the order in which they run."""
        return [module for module in self.modules() if isinstance(module, SymmetricConv)]

    def forward(self, inputs: Tensor) -> Tensor:
        half = relu(self.encode_half(relu(self.stem(fold(inputs)))))
        quarter = self.encode_quarter(relu(self.to_quarter(fold(half))))
        eighth = self.context(relu(self.to_eighth(fold(quarter))))
        quarter = self.decode_quarter(relu(quarter + unfold(self.from_eighth(eighth))))
        half = relu(half + unfold(self.from_quarter(quarter)))
        return unfold(self.head(relu(self.decode_half(half))))
