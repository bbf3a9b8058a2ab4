"""Shows an eye as other cameras, lesions and croppings would."""

import cv2
import numpy as np
from numpy.random import Generator

from .. import camera, painting
from ..drawing import Array, Mask
from ..inputs import contrast
from ..loss import Sample
from .eyes import STORED_ZOOM, Eye

CROP = 192
CROPS = 3
DISC, DISC_CENTRE, FOVEA, MACULA = range(4)
"""The outputs: the disc's area, and peaks at its centre, at the fovea and widely round the fovea."""
SIGMAS = (7.0, 4.5, 16.0)
USUAL_RADIUS = 20


def network_input(exposure: Array, inside: Mask) -> Array:
    """As [y][x][4]. src/retina/landmarks.rs does the same.

    The tracked channel, red and the tracked channel's contrast, each less its mean and over its mean deviation in the
    field of view; and 1 outside that.
    """

    def standard(plane: Array) -> Array:
        centred = (plane - plane[inside].mean()) * inside
        ratio = centred / (np.abs(centred[inside]).mean() + 0.004)
        return 0.8 * ratio / (1 + np.abs(ratio) / 8)

    planes = (exposure[0], exposure[-1], contrast(exposure[:1], inside, sigma=6)[0])
    return np.stack([*map(standard, planes), ~inside], axis=2, dtype=np.float32)


def lesson(random: Generator, eyes: list[Eye], odds: Array) -> list[Sample]:
    """The crops of one step."""
    return [sample(random, eyes[index]) for index in random.choice(len(eyes), CROPS, p=odds)]


def sample(random: Generator, eye: Eye) -> Sample:
    """One crop. The disc, the fovea or both may be out of view."""
    zoom = float(np.exp(random.normal(0.03, 0.2)).clip(0.62, 1.75))
    first, second = (cv2.getRotationMatrix2D((0, 0), random.uniform(0, 360), 1)[:, :2] for _ in range(2))
    squeeze = random.lognormal(0, 0.04)
    linear = zoom / STORED_ZOOM * first @ np.diag([squeeze, random.choice([-1, 1]) / squeeze]) @ second
    centre = eye.disc + random.uniform(-0.1, 1.1) * (eye.fovea - eye.disc) + random.normal(0, 35, 2)
    centre = centre.clip(60, np.array(eye.planes.shape[1::-1]) - 60)
    view = np.column_stack([linear, CROP / 2 - linear @ centre])
    *light, field = np.asarray(cv2.warpAffine(eye.planes, view, (CROP, CROP)), np.float32).transpose(2, 0, 1)
    disc, fovea = (view @ [*place, 1] for place in (eye.disc, eye.fovea))
    area = None
    if eye.outline is not None:
        area = np.asarray(cv2.warpAffine(eye.outline, view, (CROP, CROP)), np.float32)
        rows, columns = np.nonzero(eye.outline > 0.5)
        disc = view @ [np.mean(columns), np.mean(rows), 1]
    y, x = np.ogrid[:CROP, :CROP]
    to_disc, to_fovea = (np.hypot(x - at[0], y - at[1]).astype(np.float32) for at in (disc, fovea))

    if random.random() < 0.3:
        radius, (dx, dy) = random.uniform(85, 150), random.normal(0, 20, 2)
        field = field * (radius - np.hypot(x - CROP / 2 - dx, y - CROP / 2 - dy)).clip(0, 1).astype(np.float32)
    if field.mean() < 0.1:
        return sample(random, eye)
    exposure, inside = camera.photograph(random, _relit(random, np.stack(light), field, area, to_disc / zoom), field)
    if np.count_nonzero(inside) < 500:
        return sample(random, eye)

    peaks = [
        np.exp(-0.5 * (gap / sigma) ** 2) for gap, sigma in zip((to_disc, to_fovea, to_fovea), SIGMAS, strict=True)
    ]
    # Where the edge is not known, the middle is disc and what is far away is not.
    known = np.ones_like(field) if area is not None else (np.abs(to_disc / zoom / USUAL_RADIUS - 1.05) > 0.7)
    wanted = np.stack([area if area is not None else to_disc / zoom < USUAL_RADIUS, *peaks], axis=2, dtype=np.float32)
    total = np.stack([8 * known, 6 * (1 + peaks[0]), 12 * (1 + 3 * peaks[1]), 2 + 0 * field], axis=2, dtype=np.float32)
    total *= inside[..., None]
    return Sample(network_input(exposure, inside), wanted * total, total)


def _relit(random: Generator, light: Array, field: Array, area: Array | None, to_disc: Array) -> Array:
    """`to_disc` is the distance from the disc's centre, as if there were no zoom."""
    light = light.clip(0.01)

    def smooth(sigma: float) -> Array:
        return (camera.blurred(light * field, sigma) + 1e-4) / (camera.blurred(field[None], sigma) + 1e-4)

    if random.random() < 0.22:
        # To a scanning laser the disc is dark.
        near = np.exp(-((to_disc / 30) ** 4))
        light = light * np.maximum(smooth(2.0) / smooth(18), 1) ** (-random.uniform(0.7, 2) * near)
        if area is not None:
            light = light * (1 - random.uniform(0, 0.45) * camera.blurred(area[None], random.uniform(1, 3)))
    elif area is not None and random.random() < 0.25:
        # Atrophy beside the disc is pale or pigmented, and no part of it.
        shift = np.array([[1, 0, random.normal(0, 5)], [0, 1, random.normal(0, 5)]])
        crescent = (cv2.warpAffine(cv2.dilate(area, np.ones((3, 3))), shift, (CROP, CROP)) - area).clip(0)
        mottle = random.uniform(-0.25, 0.45) + 0.12 * painting.noise_field(random, CROP, 4)
        light = light * np.exp(camera.blurred(crescent[None], 0.9) * mottle)
    if random.random() < 0.2:
        light = light / smooth(random.uniform(4, 14)) ** random.uniform(0.5, 1)
    if random.random() < 0.25:
        # Exudates, scars and glare can be as bright and as large as a disc.
        spots = painting.noise_field(random, CROP, random.uniform(12, 36)) + 0.2 * painting.noise_field(random, CROP, 4)
        spots = ((spots - random.uniform(1.2, 1.9)) * random.uniform(1.5, 7)).clip(0, 1) * (to_disc > 32)
        light = light * np.exp(
            spots * random.uniform(-0.6, 0.9) * np.array([[[1]], [[random.uniform(0.3, 0.8)]]], "f4")
        )
    light = light * np.exp(-0.3 * painting.clutter(random, CROP, 0.5))
    if random.random() < 0.2:
        light = light[:1] + light[1:] * random.choice([0, random.uniform(0.1, 1.5)])
    return light.astype(np.float32)
