"""Makes training crops: photographed vessels, the same with arteries moved against veins, or synthetic ones added."""

from enum import Enum

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .. import camera, painting
from ..drawing import Array, Drawing, Mask
from ..growth import crossings, grow_trees
from ..inputs import contrast, network_input
from ..loss import Sample
from ..targets import ARTERY, UNKNOWN, VEIN, Vessels, targets
from .photographs import STORED_ZOOM, Photograph

CROP = 256
CROPS = 2
GREY_SHARE = 0.15
LASER_SHARE = 0.25


class Staging(Enum):
    """Where a crop's vessels come from."""

    PHOTOGRAPHED = 0
    SHIFTED = 1
    """The arteries are turned and moved against the veins, which makes new shallow crossings of real vessels."""
    GROWN = 2
    """Synthetic trees, whose junctions are known exactly, lie over the photographed ones."""


def lesson(random: Generator, photographs: list[Photograph]) -> list[Sample]:
    """The crops of one step. The first two are twins: the same vessels, as two cameras show them."""
    odds = np.array([photograph.thoroughness**0.5 for photograph in photographs])
    chosen = [photographs[index] for index in random.choice(len(photographs), CROPS, p=odds / odds.sum())]
    shares = {True: (0.68, 0.26, 0.06), False: (0.7, 0.0, 0.3)}
    stagings = [Staging(random.choice(3, p=shares[one.has_kinds])) for one in chosen]
    return [it for index, one in enumerate(chosen) for it in sample(random, one, stagings[index], 1 + (index == 0))]


def sample(random: Generator, photograph: Photograph, staging: Staging, cameras: int) -> list[Sample]:
    """One crop, as so many cameras show it."""
    zoom = float(np.exp(np.clip(random.normal(0.05, 0.2), np.log(0.62), np.log(1.7))))
    view = random_view(random, photograph.drawing, zoom, CROP)
    *ground, field = _crop(photograph.ground, view, 0)
    shades = 1 - 2 * _crop(photograph.passed, view, 0.5)
    views = dict.fromkeys(photograph.vessels, view)
    if staging is Staging.SHIFTED:
        turn = cv2.getRotationMatrix2D(random.uniform(0, CROP, 2).tolist(), random.normal(0, 12), 1)
        views[ARTERY] = turn @ np.vstack([view, [0, 0, 1]])
        views[ARTERY][:, 2] += random.normal(0, 10, 2)
        shades[:2] = 1 - 2 * _crop(photograph.passed, views[ARTERY], 0.5)[:2]
    vessels = {kind: drawing.cropped(views[kind], CROP) for kind, drawing in photograph.vessels.items()}
    if photograph.has_kinds:
        vessels[ARTERY].crossings += crossings(vessels[ARTERY], vessels[VEIN] + vessels[UNKNOWN], each_other=False)

    shade = _shade(random, shades, vessels, photograph.has_kinds, zoom)
    strength = float(np.clip(1.2 * np.percentile(shade[0, ::3, ::3], 99), 0.22, 0.55))
    if staging is Staging.GROWN:
        shade = _with_trees(random, shade, vessels, zoom, strength)
    clutter = np.exp(
        -strength * painting.clutter(random, CROP, zoom) * np.array([[[1]], [[random.random()]]], np.float32)
    )

    def photographed() -> tuple[Array, Mask]:
        light = _light(random, np.stack(ground), shade.copy(), field) * clutter
        if random.random() < GREY_SHARE:
            # Red-free pictures are green; infrared ones are nearer to red.
            light = light[:1] + light[1:] * random.choice([0, random.uniform(0.1, 1.5)])
        exposure, inside = camera.photograph(random, light, field)
        return network_input(contrast(exposure, inside), inside), inside

    shots = [photographed() for _ in range(cameras)]
    wanted = targets(vessels, np.logical_and.reduce([shot[1] for shot in shots]), photograph.thoroughness, kinds=True)
    return [Sample(inputs, *wanted) for inputs, _ in shots]


def _shade(random: Generator, shades: Array, vessels: Vessels, has_kinds: bool, zoom: float) -> Array:
    """The share of green and of red that the vessels take, perhaps with a scanning laser's central reflex."""
    arteries, veins = shades[:2] * random.lognormal(0, 0.06), shades[2:]
    is_laser = random.random() < LASER_SHARE
    if is_laser:
        # Its second channel is infrared, in which arteries are about as dark as veins.
        arteries, infrared = arteries * random.uniform(1, 1.3), random.uniform(0.5, 1.2)
        arteries, veins = (np.stack([green, infrared * green]) for green in (arteries[0], veins[0]))
    if random.random() < (0.8 if is_laser else 0.15):
        others = vessels[VEIN].curves + vessels[UNKNOWN].curves + ([] if has_kinds else vessels[ARTERY].curves)
        veins = veins * (1 - random.uniform(0.3, 1) * painting.reflex_line(random, others, CROP, zoom))
        if has_kinds:
            arteries = arteries * (1 - painting.reflex_line(random, vessels[ARTERY].curves, CROP, zoom))
    return arteries + veins - np.minimum(arteries, veins).clip(0)


def _with_trees(random: Generator, shade: Array, vessels: Vessels, zoom: float, strength: float) -> Array:
    drawing, added = sum(vessels.values(), Drawing()), Drawing()
    for grown in grow_trees(random, int(CROP / zoom), int(random.integers(2, 5)), [c / zoom for c in drawing.curves]):
        tree = grown.cropped(np.eye(2, 3) * zoom, CROP)
        green = painting.vessel_shade(random, tree.curves, CROP, zoom, strength)
        shade = painting.overlaid(random, shade, np.stack([green, green * random.uniform(0.15, 0.6)]))
        added += tree
    added.crossings = crossings(added, drawing, each_other=True)
    vessels[UNKNOWN] += added
    return shade


def _light(random: Generator, ground: Array, shade: Array, field: Array) -> Array:
    """Green and red as other lamps and filters would show them."""
    if random.random() < 0.5:
        shade[1] = shade[1] * random.lognormal(0.1, 0.35) + shade[0] * random.uniform(-0.05, 0.3)
    if random.random() < 0.2 and field.max() > 0.5:
        # To a scanning laser the disc is dark.
        usual = np.median(ground[:, ::4, ::4][:, field[::4, ::4] > 0.5], axis=1)[:, None, None]
        ratio = camera.blurred(np.maximum(ground / (usual + 1e-3), 1), 1.5)
        ground = ground * ratio ** -random.uniform(0.8, 1.8)
    if random.random() < 0.2:
        # It also shows speckle, which the vessels hide.
        speckle = painting.noise_field(random, CROP, random.uniform(1.2, 3.5)) * (1 - 3 * shade[0]).clip(0.2, 1)
        ground = ground * np.exp(random.uniform(0.01, 0.06) * speckle)
    light = ground * (1 - shade).clip(0.05)
    if random.random() < 0.15:
        light[0] += random.uniform(0.1, 0.5) * light[1]
    return light.astype(np.float32)


def random_view(random: Generator, drawing: Drawing, zoom: float, size: int) -> Array:
    """A turned, mirrored and slightly squeezed view about some vessel: from working pixels to the crop's."""
    squeeze = random.lognormal(0, 0.07)
    first, second = (cv2.getRotationMatrix2D((0, 0), random.uniform(0, 360), 1)[:, :2] for _ in range(2))
    linear = zoom * first @ np.diag([squeeze, random.choice([-1, 1]) / squeeze]) @ second
    one, other = (drawing.curves[index][0, :2] for index in random.integers(len(drawing.curves), size=2))
    # Between two vessels, less of the crop is spent outside the field of view.
    centre = one + random.uniform(0.05, 0.5) * (other - one) + random.normal(0, 15, 2)
    return np.column_stack([linear, size / 2 - linear @ centre])


def _crop(planes: NDArray[np.uint16], affine: Array, beyond: float) -> Array:
    """Planes under `affine` as [channel][y][x], sampled at twice the size and averaged down."""
    linear = affine[:, :2]
    shift = affine[:, 2] + linear.sum(axis=1) * (0.5 / STORED_ZOOM - 0.5)
    doubled = np.column_stack([2 * linear / STORED_ZOOM, 2 * shift + 0.5])
    warped = cv2.warpAffine(planes, doubled, (2 * CROP, 2 * CROP), borderValue=(beyond * 65535,) * 4)
    small = cv2.resize(warped, (CROP, CROP), interpolation=cv2.INTER_AREA)
    return np.stack(cv2.split(small)).astype(np.float32) / 65535
