"""A residual U-Net of any depth. Its list of steps is also what the weights file holds."""

from dataclasses import dataclass
from enum import IntEnum

import torch
from torch import Tensor, nn
from torch.nn.functional import relu

from .symmetry import Order, SymmetricConv, blocked, regular


@dataclass(frozen=True)
class Level:
    """Each level has half the resolution of the one before."""

    channels: int
    down: int
    """Residual blocks on the way down."""
    up: int = 0


@dataclass(frozen=True)
class Design:
    """The shape of a network. Channels come in sixteens and outputs in fours."""

    inputs: int
    first: int
    """The channels at half resolution, where the network starts and ends."""
    levels: tuple[Level, ...]
    head: int
    outputs: Order
    """How a quarter turn of the picture permutes the outputs."""
    bias: tuple[float, ...]
    """The logit that each output starts at."""
    tied: bool = True
    """Whether a quarter turn of the picture turns the answer. It leaves a quarter of the channels free."""

    @property
    def stride(self) -> int:
        """The sides of an input are multiples of this."""
        return 2 << len(self.levels)


class Step(IntEnum):
    """What a convolution is used for. src/nets/network.rs runs the same steps."""

    DESCEND = 0
    """Halves the resolution, and keeps what it had for the way up."""
    CONVOLVE = 1
    BRANCH = 2
    """The first half of a residual block."""
    MERGE = 3
    ASCEND = 4
    ANSWER = 5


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


class Network(nn.Module):
    """From [picture][input][y][x] to logits of the same size."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design = design
        self.steps: list[Step] = []
        self.convolutions = nn.ModuleList()
        widths = [regular(design.first), *(regular(level.channels) for level in design.levels)]
        self._add(Step.DESCEND, blocked(torch.arange(design.inputs)), widths[0], 3)
        self._add(Step.CONVOLVE, widths[0], widths[0], 3)
        stages = list(zip(design.levels, widths[:-1], widths[1:], strict=True))
        for level, fine, coarse in stages:
            self._add(Step.DESCEND, blocked(fine), coarse, 1)
            self._add_blocks(coarse, level.down)
        for level, fine, coarse in reversed(stages):
            self._add_blocks(coarse, level.up)
            self._add(Step.ASCEND, coarse, blocked(fine), 1, gain=0.5)
        self._add(Step.CONVOLVE, widths[0], regular(design.head), 3)
        self._add(Step.ANSWER, regular(design.head), blocked(design.outputs), 1, gain=0.2)
        with torch.no_grad():
            self.layers()[-1].bias.copy_(torch.tensor(design.bias * 4))

    def _add(self, step: Step, source: Order, target: Order, size: int, gain: float = 1.0) -> None:
        layer = SymmetricConv(source, target, size, gain)
        if self.design.tied:
            layer.tie_weights()
        self.steps.append(step)
        self.convolutions.append(layer)

    def _add_blocks(self, channels: Order, count: int) -> None:
        for _ in range(count):
            self._add(Step.BRANCH, channels, channels, 3)
            self._add(Step.MERGE, channels, channels, 3, gain=0.3)

    def layers(self) -> list[SymmetricConv]:
        """The convolutions in the order in which they run."""
        return [module for module in self.convolutions if isinstance(module, SymmetricConv)]

    def forward(self, planes: Tensor) -> Tensor:
        kept = []
        for step, layer in zip(self.steps, self.convolutions, strict=True):
            if step in (Step.DESCEND, Step.BRANCH):
                kept.append(planes)
            planes = layer(fold(planes) if step is Step.DESCEND else planes)
            if step in (Step.ASCEND, Step.ANSWER):
                planes = unfold(planes)
            if step in (Step.MERGE, Step.ASCEND):
                planes = planes + kept.pop()
            if step is not Step.ANSWER:
                planes = relu(planes, inplace=True)
        return planes
