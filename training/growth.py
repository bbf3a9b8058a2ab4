"""Grows synthetic vessel trees, whose topology is known exactly."""

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from .drawing import Array, Drawing, segments, unit

THINNEST = 0.9


def grow_trees(random: Generator, size: int, count: int, others: list[Array]) -> list[Drawing]:
    """Trees in a square of `size` working pixels. Many are made to graze or escort an earlier curve or `others`."""
    trees: list[Drawing] = []
    for _ in range(count):
        earlier = [curve for curve in others + [tree.curves[0] for tree in trees] if len(curve) > 25]
        width = float(np.exp(random.uniform(np.log(1.3), np.log(8))))
        through: Array = random.uniform(0.15, 0.85, 2) * size
        heading = random.uniform(0, 2 * np.pi)
        style = random.random() if earlier else 1
        guide = earlier[random.integers(len(earlier))] if earlier else np.zeros((0, 3))
        if style < 0.2:
            trunk = _escort(random, guide, min(width, 6))
        else:
            if style < 0.5:
                index = random.integers(len(guide) - 6)
                dx, dy = guide[index + 6, :2] - guide[index, :2]
                through = guide[index, :2]
                heading = np.arctan2(dy, dx) + random.choice([-1, 1]) * random.uniform(0.25, 0.8)
            trunk = _wander(random, np.zeros(2), heading, width, 3 * size)
            trunk[:, :2] += through - trunk[len(trunk) // 2, :2]
            seen = np.flatnonzero(np.abs(trunk[:, :2] - size / 2).max(axis=1) < size / 2 + 20)
            trunk = trunk[seen[0] : seen[-1] + 1] if len(seen) > 20 else trunk
        tree = Drawing(doubts=[np.append(trunk[0, :2], 4)])
        _branch_out(random, tree, trunk, depth=0)
        trees.append(tree)
    return trees


def grow_tree(random: Generator, start: Array, heading: float, width: float, length: int) -> Drawing:
    """One tree from a given place."""
    tree = Drawing()
    _branch_out(random, tree, _wander(random, start, heading, width, length), depth=0)
    return tree


def _noise(random: Generator, length: int, sigma: float) -> Array:
    """Smooth noise of about unit variance."""
    kernel = np.exp(-0.5 * (np.arange(-int(3 * sigma), int(3 * sigma) + 1) / sigma) ** 2)
    return np.convolve(random.standard_normal(length + len(kernel) - 1), unit(kernel), mode="valid")


def _wander(random: Generator, start: Array, heading: float, width: float, length: int) -> Array:
    wiggle = min(0.7, (0.16 + 0.2 / width) * random.lognormal(0, 0.55))
    turns = 0.3 * _noise(random, length, 25) + wiggle * _noise(random, length, random.uniform(1.5, 4) + 0.7 * width)
    headings = heading + turns - turns[0] * np.exp(-np.arange(length) / 30)
    steps = np.stack([np.cos(headings), np.sin(headings)], axis=1)
    widths = width * np.exp(0.07 * _noise(random, length, 6))
    return np.column_stack([start + np.cumsum(steps, axis=0) - steps[0], widths])


def _escort(random: Generator, guide: Array, width: float) -> Array:
    """A vessel that runs beside `guide`, touches it, and either parts from it again or changes sides."""
    tangents = np.gradient(gaussian_filter1d(guide[:, :2], 6, axis=0, mode="nearest"), axis=0)
    normals = tangents[:, ::-1] * [-1, 1] / (np.linalg.norm(tangents, axis=1, keepdims=True) + 1e-9)
    along = np.arange(len(guide)) - random.uniform(0.3, 0.7) * len(guide)
    gap = (guide[:, 2].mean() + width) / 2 + random.uniform(0.2, 3)
    offsets = gap + random.uniform(0.1, 0.6) * (np.hypot(along, 25) - 25)
    if random.random() < 0.4:
        offsets *= np.tanh(along / (gap * random.uniform(1.5, 4)))
    points = guide[:, :2] + normals * offsets[:, None] * random.choice([-1, 1])
    return np.column_stack([gaussian_filter1d(points, 3, axis=0, mode="nearest"), np.full(len(guide), width)])


def _branch_out(random: Generator, tree: Drawing, curve: Array, depth: int) -> None:
    tree.curves.append(curve)
    index = int(random.uniform(10, 90))
    while depth < 2 and index < len(curve) - 12 and curve[index, 2] > 1.4:
        root = curve[index].copy()
        share = random.uniform(0.25, 1)
        side = random.choice([-1, 1])
        dx, dy = curve[index + 1, :2] - curve[index - 1, :2]
        # A twig leaves squarely and its parent runs on; two equal daughters both turn and both narrow.
        bend = -side * share**2 * random.uniform(0.1, 0.7)
        rotation = np.array([[np.cos(bend), np.sin(bend)], [-np.sin(bend), np.cos(bend)]])
        steps = np.diff(curve[index - 2 :, :2], axis=0)
        blend = np.minimum(np.arange(1, len(steps) + 1) / 5, 1)[:, None]
        curve[index - 1 :, :2] = curve[index - 2, :2] + np.cumsum(steps + blend * (steps @ rotation - steps), axis=0)
        curve[index - 1 :, 2] *= 1 - 0.22 * share**2 * blend[:, 0]
        heading = np.arctan2(dy, dx) + side * (random.uniform(0.9, 1.8) - 0.65 * share)
        width = max(THINNEST, 0.8 * share * root[2])
        branch = _wander(random, curve[index, :2], heading, width, int(random.uniform(10, 28) * (1 + width)))
        branch[:, 2] = np.maximum(branch[:, 2] * np.linspace(1, 0.6, len(branch)), THINNEST)
        tree.bifurcations.append(branch[0, :2].copy())
        _branch_out(random, tree, branch, depth + 1)
        index += int(5 + random.exponential(65))
    tree.ends.append(curve[-1, :2])


def crossings(new: Drawing, old: Drawing, each_other: bool) -> list[Array]:
    """Where the curves of `new` cross those of `old`, and perhaps each other."""
    fresh = segments(new.curves)
    steps = np.concatenate([fresh, segments(old.curves)])
    first = 0 if each_other else len(fresh)
    points = np.reshape(_intersections(steps, len(fresh), first, np.argsort(steps[:, 0])), (-1, 2))
    roots = np.reshape(new.bifurcations, (-1, 2))
    return [point for point in points if not (np.abs(roots - point).max(axis=1) < 1.5).any()]


@numba.njit(cache=True)
def _intersections(steps: Array, fresh: int, first: int, by_x: NDArray[np.intp]) -> list[tuple[float, float]]:
    found = []
    xs = steps[by_x, 0]
    for i in range(fresh):
        x, y = steps[i, 0], steps[i, 1]
        ux, uy = steps[i, 3] - x, steps[i, 4] - y
        for j in by_x[np.searchsorted(xs, x - 3.5) : np.searchsorted(xs, x + 3.5)]:
            dx, dy = steps[j, 0] - x, steps[j, 1] - y
            if j < max(i + 2, first) or abs(dy) > 3.5:
                continue
            vx, vy = steps[j, 3] - steps[j, 0], steps[j, 4] - steps[j, 1]
            area = ux * vy - uy * vx
            if area != 0 and 0 <= (dx * vy - dy * vx) / area < 1 and 0 <= (dx * uy - dy * ux) / area < 1:
                share = (dx * vy - dy * vx) / area
                found.append((x + share * ux, y + share * uy))
    return found
