"""Loads photographs with vessel masks, taken apart into background, arteries and veins."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ..drawing import Array, Drawing, Mask
from ..masks import FIELD_WIDTH, drawing_of, field_of_view, picture_and_labels, resized
from ..targets import ARTERY, UNKNOWN, VEIN, Vessels

STORED_ZOOM = 1.6


@dataclass
class Photograph:
    """The planes have STORED_ZOOM pixels to a working pixel; the vessels are in working pixels."""

    ground: NDArray[np.uint16]
    """Green and red with the vessels painted out, and the field of view."""
    passed: NDArray[np.uint16]
    """Half the share of green and of red that the arteries let through, then the same for all other vessels."""
    vessels: Vessels
    has_kinds: bool
    """Whether people labelled the kinds. Only then do the planes keep the arteries apart."""

    @cached_property
    def drawing(self) -> Drawing:
        """The vessels of all kinds."""
        return sum(self.vessels.values(), Drawing())

    @cached_property
    def thoroughness(self) -> float:
        """From 0.3 for a mask of the main vessels alone to 1 for one with the twigs too."""
        length = sum(len(curve) for curve in self.drawing.curves)
        return float(np.clip(length / 9000, 0.55, 1) ** 2)


def load(labels_path: Path) -> Photograph:
    """In NAME-kinds.png red is artery, blue vein, green both and white uncertain. NAME-vessels.png has no kinds."""
    colour, labels = picture_and_labels(labels_path)
    has_kinds = labels_path.name.endswith("-kinds.png")
    blue, green, red = (labels[..., channel] > (127 if has_kinds else 0) for channel in range(3))
    unknown = blue & red if has_kinds else blue | green | red
    masks = {ARTERY: (red | green) & ~unknown, VEIN: (blue | green) & ~unknown, UNKNOWN: unknown}
    field = field_of_view(colour)
    shrink = FIELD_WIDTH / np.count_nonzero(field.any(axis=0))
    vessels = {kind: drawing_of(mask, shrink) if mask.any() else Drawing() for kind, mask in masks.items()}
    if not any(drawing.curves for drawing in vessels.values()):
        raise SystemExit(f"{labels_path} shows no vessel")

    inside = resized(field, shrink * STORED_ZOOM)
    to_artery, to_other = (
        cv2.distanceTransform((resized(mask, shrink * STORED_ZOOM) <= 0.1).astype(np.uint8), cv2.DIST_L2, 5)
        for mask in (masks[ARTERY], masks[VEIN] | unknown)
    )
    covered = (np.minimum(to_artery, to_other) < 3.5) & (inside > 0.99)
    lights = [resized(colour[..., channel], shrink * STORED_ZOOM) / 255 for channel in (1, 2)]
    grounds = [_painted_out(light, covered, inside > 0.99) for light in lights]
    shares = [(light + 1e-3) / (ground + 1e-3) for light, ground in zip(lights, grounds, strict=True)]
    owners = (to_artery < np.maximum(to_other, 0.5), to_other <= to_artery)
    passed: list[Array] = [np.where(owned, share, 1) / 2 for owned in owners for share in shares]
    return Photograph(_packed([*grounds, inside]), _packed(passed), vessels, has_kinds)


def _packed(planes: list[Array]) -> NDArray[np.uint16]:
    return (np.stack(planes, axis=2).clip(0, 1) * 65535).astype(np.uint16)


def _painted_out(light: Array, covered: Mask, inside: Mask) -> Array:
    known = (inside & ~covered).astype(np.float32)

    def spread(plane: Array) -> Array:
        return cv2.GaussianBlur(plane, (0, 0), 2.5) + 0.02 * cv2.GaussianBlur(plane, (0, 0), 9)

    return np.where(covered, spread(light * known) / (spread(known) + 1e-9), light)
