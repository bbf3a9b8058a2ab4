"""Holds the accuracy on a few labelled cases above floors: python floors.py PROGRAM CASES_FOLDER"""

import json
import subprocess
import sys
from pathlib import Path

FLOORS: dict[str, dict[str, float]] = {
    "retinas/drive-21 retinas/drive-39 retinas/iostar-36 retinas/hrf-01-g": {
        "pair.right": 0.95,
        "tree.right": 0.88,
        "auto.recall": 0.92,
        "auto.precision": 0.80,
        "auto.purity": 0.90,
        "auto.wholeness": 0.90,
        "eye.kind": 0.89,
        "eye.width_given": 0.89,
        "eye.avr_given": 1.0,
    },
    "lines/xray-003 lines/xray-036": {"pair.right": 0.9, "auto.recall": 0.92, "auto.precision": 0.74},
    "lines/crack-024 lines/crack-066": {"pair.right": 0.9, "auto.recall": 0.90, "auto.precision": 0.51},
    "lines/octa-141 lines/infrared-034": {"pair.right": 0.77, "auto.recall": 0.88, "auto.precision": 0.90},
    "landmarks/ords-2064 landmarks/fovea-21": {"eye.disc_found": 1.0, "eye.fovea_found": 1.0},
}
"""For each group of cases, the least that each figure of `vesseltrack evaluate` may be."""


def holds(program: str, cases: list[Path], floors: dict[str, float]) -> bool:
    """Prints each figure beside its floor."""
    tasks = ",".join(sorted({name.partition(".")[0] for name in floors}))
    said = subprocess.check_output([program, "evaluate", *map(str, cases), "--tasks", tasks], text=True)
    by_task = json.loads(said.splitlines()[-1])
    figures = {f"{task}.{name}": value for task, own in by_task.items() for name, value in own.items()}
    for name, floor in floors.items():
        print("ok " if figures[name] >= floor else "LOW", f"{cases[0].stem:10} {name} {figures[name]}, floor {floor}")
    return all(figures[name] >= floor for name, floor in floors.items())


if __name__ == "__main__":
    groups = (([Path(sys.argv[2], f"{case}.json") for case in cases.split()], it) for cases, it in FLOORS.items())
    outcomes = [holds(sys.argv[1], cases, floors) for cases, floors in groups]
    sys.exit(not all(outcomes))
