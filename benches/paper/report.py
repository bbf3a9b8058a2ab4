"""The results as a Markdown table and as a figure."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .trials import Results

FIGURES = {
    "mistake": "Mistake ratio",
    "tortuous_mistake": "The same, tortuous vessels",
    "distance": "Distance from the centreline",
}


def changes(results: Results, weight: int, figure: str) -> NDArray[np.float64]:
    """For each picture that has the figure, what the data term adds to it."""
    pairs = zip(results[0], results[weight], strict=True)
    return np.array([after[figure] - before[figure] for before, after in pairs if figure in before and figure in after])


def margin(values: NDArray[np.float64]) -> float:
    """Two standard errors of the mean."""
    return float(2 * values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0.0


def table(trials: dict[str, Results]) -> Iterator[str]:
    yield f"| Trial | λ | {' | '.join(FIGURES.values())} | Fewer mistakes on |"
    yield "|---" * (len(FIGURES) + 3) + "|"
    for name, results in trials.items():
        for weight, cases in results.items():
            means = [f"{np.mean([case[figure] for case in cases if figure in case]):.3f}" for figure in FIGURES]
            better = f"{(changes(results, weight, 'mistake') < 0).sum()} of {len(cases)}" if weight else ""
            yield f"| {'' if weight else name} | {weight} | {' | '.join(means)} | {better} |"


def draw(trials: dict[str, Results], path: Path) -> None:
    """A row for each trial, and in it a mark for each λ: left of the line the data term helps."""
    page = Figure(figsize=(11, 1.6 + 0.42 * len(trials)), layout="constrained")
    weights = sorted({weight for results in trials.values() for weight in results} - {0})
    panels = page.subplots(1, len(FIGURES), sharey=True)
    for panel, (figure, title) in zip(panels, FIGURES.items(), strict=True):
        for index, weight in enumerate(weights):
            rows = {row: changes(it, weight, figure) for row, it in enumerate(trials.values()) if weight in it}
            panel.errorbar(
                [values.mean() for values in rows.values()],
                [row + 0.18 * (index - (len(weights) - 1) / 2) for row in rows],
                xerr=[margin(values) for values in rows.values()],
                fmt="^osD"[index % 4],
                markersize=4,
                label=f"λ = {weight}",
            )
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set_title(title, fontsize=10)
        panel.set_xlabel("← the term helps   |   it harms →", fontsize=8)
        panel.grid(axis="x", alpha=0.3)
    panels[0].set_yticks(range(len(trials)), list(trials), fontsize=9)
    panels[0].invert_yaxis()
    page.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(weights))
    page.savefig(path, dpi=90)
