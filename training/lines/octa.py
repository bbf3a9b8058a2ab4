"""OCT angiograms with people's masks of their vessels, turned, scaled and exposed anew."""

from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from ..masks import cached, drawing_of, picture_and_labels
from ..painting import noise_field
from .scene import Scene, blur


def load_all(data: Path, cache: Path) -> list[Scene]:
    """Those in the folder `rossa`, at their own size."""
    paths = sorted((data / "rossa").glob("*-vessels.png"))
    if not paths:
        raise SystemExit(f"{data} needs a folder rossa, with each NAME.png beside its NAME-vessels.png")
    return cached(paths, _load, cache)


def _load(labels_path: Path) -> Scene:
    picture, labels = picture_and_labels(labels_path)
    grey = picture[..., 1].astype(np.float32) / 255
    return Scene(grey, np.ones(grey.shape, bool), drawing_of(labels[..., 1] > 127, 1.0))


def varied(random: Generator, source: Scene, size: int) -> Scene:
    """A crop, with bright vessels."""
    zoom = float(np.exp(random.uniform(-0.15, 0.3)))
    angle = random.choice([90.0 * random.integers(4), random.uniform(0, 360)])
    linear = zoom * cv2.getRotationMatrix2D((0, 0), angle, 1)[:, :2] @ np.diag([1, random.choice([-1, 1])])
    centre = np.array(source.picture.shape[::-1]) * random.uniform(0.27, 0.73, 2)
    view = np.column_stack([linear, size / 2 - linear @ centre])
    picture = np.asarray(cv2.warpAffine(source.picture, view, (size, size), flags=cv2.INTER_CUBIC)).clip(0, 1)
    field = np.asarray(cv2.warpAffine(source.field.astype(np.float32), view, (size, size))) > 0.99
    if random.random() < 0.3:
        picture = blur(picture, random.uniform(0.4, 0.9))
    picture = picture ** np.exp(random.normal(0, 0.2)) * np.exp(random.uniform(0, 0.2) * noise_field(random, size, 70))
    picture = picture * random.uniform(0.7, 1.1) + random.uniform(0, 0.04) * noise_field(random, size, 1.2)
    return Scene(picture.clip(0, 1).astype(np.float32), field, source.drawing.cropped(view, size))
