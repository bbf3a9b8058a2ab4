"""The training loss, in its three parts, and its gradient."""

import torch
from torch import Tensor
from torch.nn.functional import softplus

from .samples import Batch
from .targets import MARK_WEIGHT, ORIENTATIONS, OUTPUTS, RIDGE_WEIGHT, WIDTH, WIDTH_WEIGHT

EMPHASIS = torch.tensor((2.0,) * ORIENTATIONS + (3.0, 3.0, 2.0, 0.0))
"""How much more a miss costs than a false alarm: a gap in a ridge does more harm than a stray spot."""
SHARES = torch.zeros(3, OUTPUTS)
"""How much each output counts in each part."""
SHARES[RIDGE_WEIGHT, :ORIENTATIONS] = 1
SHARES[MARK_WEIGHT, ORIENTATIONS:WIDTH] = torch.tensor((2.0, 2.5, 0.4))
SHARES[WIDTH_WEIGHT, WIDTH] = 0.3


def losses(logits: Tensor, batch: Batch) -> Tensor:
    """The ridges' and the landmarks' cross-entropy and the error of the width, as means over the pixels."""
    outputs, wanted, weights = _channels_last(logits, batch)
    present = wanted * EMPHASIS
    errors = (present + 1 - wanted) * softplus(outputs) - present * outputs
    errors[..., WIDTH] = (outputs[..., WIDTH] - wanted[..., WIDTH]).abs()
    return ((errors @ SHARES.T) * weights).mean(dim=(0, 1, 2))


@torch.no_grad()
def gradient(logits: Tensor, batch: Batch) -> Tensor:
    """That of the sum of `losses`. Differentiating it automatically would take a fifth of each step."""
    outputs, wanted, weights = _channels_last(logits, batch)
    chance = outputs.sigmoid()
    slopes = chance.addcmul_(torch.addcmul(-EMPHASIS, chance, EMPHASIS - 1), wanted)
    slopes[..., WIDTH] = (outputs[..., WIDTH] - wanted[..., WIDTH]).sign()
    return slopes.mul_(weights @ (SHARES / weights[..., 0].numel())).permute(0, 3, 1, 2)


def _channels_last(logits: Tensor, batch: Batch) -> list[Tensor]:
    return [planes.permute(0, 2, 3, 1) for planes in (logits, batch.wanted, batch.weights)]
