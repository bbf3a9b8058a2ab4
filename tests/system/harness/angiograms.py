"""Runs of X-ray frames in which dye fills one straight vessel with a narrowing, and drains again."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydicom import Dataset, uid

from .dicom import fundus

DIAMETER, PERCENT = 12, 60
#: How much dye each frame has.
FILLING = (0, 0, 0.3, 0.7, 1, 0.6, 0.2)


def run(filling: Sequence[float] = FILLING, size: tuple[int, int] = (240, 160), **attributes: Any) -> Dataset:
    """The vessel runs across the middle, and is narrowest at the centre."""
    width, height = size
    x, y = np.arange(width) + 0.5 - width / 2, (np.arange(4 * height)[:, None] + 0.5) / 4 - height / 2
    diameter = DIAMETER * (1 - PERCENT / 100 * np.exp(-((x / 10) ** 2)))
    path = np.sqrt((diameter**2 - 4 * y**2).clip(0)).reshape(height, 4, width).mean(1)
    noise = np.random.default_rng(1).normal(0, 2, (3, height, width))
    frames = [(160 * np.exp(-0.05 * dye * path) + noise[at % 3]).astype("u1") for at, dye in enumerate(filling)]
    data = fundus(SOPClassUID=uid.XRayAngiographicImageStorage, Modality="XA")
    del data.PixelSpacing, data.ImageLaterality, data.PlanarConfiguration
    data.set_pixel_data(np.stack(frames), "MONOCHROME2", 8)
    data.update(attributes)
    return data
