"""What is compared, and how one comparison is run."""

import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = dict[str, Any]
#: For each weight of the data term and each case, the figures that `vesseltrack evaluate` gave.
Results = dict[int, list[dict[str, float]]]

PLAIN: Json = {"snap": 0, "kind": "any"}
METRIC: Json = {"kind": "mixed", "xi": 0.1, "zeta": 0.1, "epsilon": 0.1, "fade": False}
#: With central differences, this blur makes the paper's Gaussian derivatives of one pixel. It has none over direction.
HESSIAN = ("cost.hessian_blur=0.85", "cost.hessian_angular_blur=0")


@dataclass(frozen=True)
class Trial:
    """One row of the comparison: a set of pictures, a task of `evaluate`, and all options but λ."""

    name: str
    pictures: str
    weights: tuple[int, ...]
    options: Json = field(default_factory=dict)
    model: Json = field(default_factory=lambda: {"kind": "mixed"})
    orientations: int = 32
    task: str = "paper"
    tuning: tuple[str, ...] = ()

    def arguments(self, weight: int) -> list[str]:
        model = self.model | ({"lambda": weight} if weight else {"kind": "left-invariant"})
        grid = self.options.get("grid", {}) | {"orientations": self.orientations}
        settings = [word for setting in self.tuning for word in ("--set", setting)]
        return ["--tasks", self.task, "--with", json.dumps(self.options | {"model": model, "grid": grid}), *settings]

    def run(self, binary: Path, cases: list[Path], work: Path) -> Results:
        return {weight: [self.measure(binary, case, weight, work) for case in cases] for weight in self.weights}

    def measure(self, binary: Path, case: Path, weight: int, work: Path) -> dict[str, float]:
        """Results are kept in `work`, so a run that was stopped goes on where it was."""
        kept = work / f"{self.name} {weight} {case.stem}.result"
        if not kept.exists():
            command = [str(binary), "evaluate", str(case), *self.arguments(weight)]
            kept.write_text(subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1])
        return dict(json.loads(kept.read_text())[self.task])


def as_published(name: str, pictures: str, weights: tuple[int, ...], orientations: int = 32, step: int = 1) -> Trial:
    """The paper's cost and metric. That cost has no centring, no turning prices and no leash."""
    options = PLAIN | {"cost": {"kind": "vesselness", "scales": [1, 2][:step], "contrast": 1000, "power": 2}}
    return Trial(name, pictures, weights, options, METRIC, orientations, ("paper", "trunk")[step - 1], HESSIAN)


def on_bends(orientations: int) -> Trial:
    """The settings of the paper's figure on few orientations."""
    cost = {"kind": "score", "contrast": 200, "power": 2, "polarity": "dark"}
    options = PLAIN | {"subject": "lines", "grid": {"scale": 1}, "cost": cost}
    model = METRIC | {"kind": "data-driven", "zeta": 0.25}
    name = f"Synthetic bends, {orientations} orientations"
    return Trial(name, "bends", (0, 20, 100, 1000), options, model, orientations, tuning=HESSIAN)


TRIALS = [
    *(on_bends(orientations) for orientations in (32, 16, 8)),
    as_published("Paper's cost, IOSTAR", "iostar", (0, 20, 100, 1000)),
    as_published("Paper's cost, IOSTAR, 16 orientations", "iostar", (0, 20, 100), orientations=16),
    as_published("Paper's cost, IOSTAR, 8 orientations", "iostar", (0, 20, 100), orientations=8),
    as_published("Paper's cost, IOSTAR, step 2", "iostar", (0, 20), step=2),
    as_published("Paper's cost, other retinas", "others", (0, 20, 100)),
    Trial("Our cost, IOSTAR", "iostar", (0, 5, 20, 100)),
    Trial("Our cost, IOSTAR, 16 orientations", "iostar", (0, 20, 100), orientations=16),
    Trial("Our cost, IOSTAR, 8 orientations", "iostar", (0, 20, 100), orientations=8),
    Trial("Our cost, other retinas", "others", (0, 5, 20, 100)),
]
