"""Writes the files that the Rust crate embeds: a network, and PyTorch's answer for the test of its inference."""

import struct
from pathlib import Path

import numpy as np
import torch

from .network import Network

MAGIC = b"VTN1"
FIXTURE_STRIDE = 37


@torch.no_grad()
def export(network: Network, path: Path) -> None:
    """Rounds the network's weights to half precision and writes them to `path`, with a `.check` file beside it."""
    network.half().float()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_weights(network))
    path.with_suffix(".check").write_bytes(_check(network))


def _weights(network: Network) -> bytes:
    """The format is described in src/nets/file.rs."""
    parts = [MAGIC]
    for step, layer in zip(network.steps, network.layers(), strict=True):
        outputs, inputs, size, _ = layer.weight.shape
        parts.append(struct.pack("<4H", step, size, inputs, outputs))
        parts += [values.numpy().astype("<f2").tobytes() for values in (layer.weight.permute(2, 3, 1, 0), layer.bias)]
    return b"".join(parts)


def _check(network: Network) -> bytes:
    """Little-endian f32: the logits at every 37th pixel of a wavy input, 64 wide and 32 high."""
    y, x, channel = np.ogrid[:32, :64, : network.design.inputs]
    inputs = np.sin(0.31 * x + 0.007 * y * y + channel).astype(np.float32)
    logits = network(torch.from_numpy(inputs).permute(2, 0, 1)[None])[0]
    return logits.flatten(1).T[::FIXTURE_STRIDE].numpy().astype("<f4").tobytes()
