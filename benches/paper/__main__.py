"""Compares the data-driven metric with the left-invariant one, prints a Markdown table, and draws a figure."""

import argparse
import json
import sys
from pathlib import Path

from . import bends, report
from .trials import TRIALS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="labelled retinas; without any, only the bends are tried")
    parser.add_argument("--binary", type=Path, default=Path("target/release/vesseltrack"))
    parser.add_argument("--work", type=Path, default=Path("target/paper"), help="holds the results so far")
    parser.add_argument("--figure", type=Path, default=Path("target/data-term.png"))
    parser.add_argument("--only", default="", metavar="TEXT", help="run the trials whose name holds this")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    pictures: dict[str, list[Path]] = {"bends": bends.write(options.work), "iostar": [], "others": []}
    for case in options.cases:
        pictures["iostar" if json.loads(case.read_text())["set"].lower() == "iostar" else "others"].append(case)
    results = {}
    for trial in TRIALS:
        if options.only in trial.name and pictures[trial.pictures]:
            print(trial.name, file=sys.stderr)
            results[trial.name] = trial.run(options.binary, pictures[trial.pictures], options.work)
    if not results:
        parser.error("no trial has both that name and pictures")
    print(*report.table(results), sep="\n")
    report.draw(results, options.figure)


main()
