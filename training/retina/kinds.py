"""Asks a network for the kinds of a photograph's vessels: to score it, and to label photographs that have none."""

from dataclasses import replace

import numpy as np
import torch
from torch.nn.functional import pad

from ..drawing import Array, Drawing
from ..inputs import contrast, network_input
from ..masks import resized
from ..network import Network
from ..targets import ARTERY, FIRST_KIND, KIND_ORIENTATIONS, UNKNOWN, VEIN
from .photographs import STORED_ZOOM, Photograph

SURE = 1.5
"""The mean logit along a curve, over all views, from which its kind is taken as a label."""


@torch.no_grad()
def _vein_logits(network: Network, photograph: Photograph, zoom: float, grey: bool) -> Array:
    """The mean logit along each curve of the photograph's drawing."""
    ground, shades = photograph.ground / 65535, 1 - 2 * (photograph.passed / 65535)
    shade = shades[..., :2] + shades[..., 2:] - np.minimum(shades[..., :2], shades[..., 2:]).clip(0)
    light = resized(ground[..., :2] * (1 - shade), zoom / STORED_ZOOM).transpose(2, 0, 1)
    inside = resized(ground[..., 2], zoom / STORED_ZOOM) > 0.999
    inputs = torch.from_numpy(network_input(contrast(light[: 2 - grey], inside), inside)).permute(2, 0, 1)[None]
    height, width = inside.shape
    stride = network.design.stride
    logits = network(pad(inputs, (0, -width % stride, 0, -height % stride)))[0, FIRST_KIND:].numpy()

    def along(curve: Array) -> float:
        dx, dy = np.gradient(curve[:, :2], axis=0).T
        layers = np.round(np.arctan2(dy, dx) / np.pi * KIND_ORIENTATIONS).astype(int) % KIND_ORIENTATIONS
        x, y = ((curve[:, :2] + 0.5) * zoom).astype(int).clip(0, [width - 1, height - 1]).T
        return float(logits[layers, y, x].mean())

    return np.array([along(curve) for curve in photograph.drawing.curves])


def accuracy(network: Network, photographs: list[Photograph], grey: bool) -> float:
    """The share of the labelled length whose curve gets the right kind."""
    right = total = 0
    for photograph in photographs:
        truths = [kind for kind, drawing in photograph.vessels.items() for _ in drawing.curves]
        logits = _vein_logits(network, photograph, 1, grey)
        for curve, truth, logit in zip(photograph.drawing.curves, truths, logits, strict=True):
            right, total = right + len(curve) * int(truth * logit > 0), total + len(curve) * abs(truth)
    return right / max(total, 1)


def model_labelled(network: Network, photograph: Photograph) -> Photograph:
    """A photograph without kinds, with those that the network is sure of at each of three sizes."""
    views = np.array([_vein_logits(network, photograph, zoom, grey=False) for zoom in (0.85, 1.05, 1.3)])
    agreed = np.abs(np.sign(views).sum(axis=0)) == len(views)
    kinds = np.sign(views[0]) * (agreed & (np.abs(views.mean(axis=0)) > SURE))

    def curves(kind: int) -> list[Array]:
        return [curve for curve, its in zip(photograph.drawing.curves, kinds, strict=True) if its == kind]

    rest = replace(photograph.drawing, curves=curves(UNKNOWN))
    return replace(photograph, vessels={ARTERY: Drawing(curves(ARTERY)), VEIN: Drawing(curves(VEIN)), UNKNOWN: rest})
