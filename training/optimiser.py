"""Muon (Jordan et al. 2024) for the inner convolutions and Adam for the rest."""

import torch
from torch import Tensor

from .network import Network

MUON_RATE = 0.011
ADAM_RATE = 0.003
MOMENTUM = 0.92
WEIGHT_DECAY = 0.03


class Optimiser:
    """PyTorch's own Muon takes no convolutions and computes in bfloat16, which most CPUs only emulate."""

    def __init__(self, network: Network) -> None:
        self.matrices = [layer.weight for layer in network.layers()[1:-1]]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        others = [one for one in network.parameters() if not any(one is matrix for matrix in self.matrices)]
        self.adam = torch.optim.Adam(others, betas=(0.9, 0.98))

    @torch.no_grad()
    def step(self, pace: float) -> None:
        """One update, at `pace` times the full learning rates."""
        self.adam.param_groups[0]["lr"] = ADAM_RATE * pace
        self.adam.step()
        for matrix, momentum in zip(self.matrices, self.momenta, strict=True):
            if matrix.grad is not None:
                momentum.lerp_(matrix.grad, 1 - MOMENTUM)
                stored = matrix.grad.lerp(momentum, MOMENTUM).permute(0, 2, 3, 1)
                update = _orthogonalised(stored.flatten(1)).reshape(stored.shape).permute(0, 3, 1, 2)
                matrix.mul_(1 - MUON_RATE * pace * WEIGHT_DECAY)
                matrix.sub_(update, alpha=MUON_RATE * pace)


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Brings the singular values near one, by the quintic Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T * (matrix.shape[0] / matrix.shape[1]) ** 0.5
    matrix = matrix / (matrix.norm() + 1e-12)
    # Iterating on the small Gram matrix touches the wide one only twice.
    gram = matrix @ matrix.T
    identity = torch.eye(len(gram))

    def factor_of(gram: Tensor) -> Tensor:
        return torch.addmm(3.4445 * identity - 4.7750 * gram, gram, gram, alpha=2.0315)

    product = factor = factor_of(gram)
    for _ in range(3):
        gram = factor @ gram @ factor
        factor = factor_of(gram)
        product = factor @ product
    return product @ matrix
