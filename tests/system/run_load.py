#!/usr/bin/env python3
"""Load-tests a release build on loopback, and prints a Markdown table. It fails if a target is missed.

It needs Linux and two idle cores. `replicas`, `upgrade` and `records` also need PostgreSQL, nginx and requirements.txt.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness.service import ROOT
from load import clicks, endurance, fairness, records, scaling, upgrade
from load.bench import Bench, Row

#: The length of a trial is in seconds for each of its phases, but for these.
UNITS = {"kills": "ROUNDS", "records": "IMAGES", "readers": "CLIENTS"}
#: Each trial with its default length.
TRIALS: dict[str, tuple[Callable[[Bench, float], Iterator[Row]], float]] = {
    "throughput": (clicks.throughput, 12),
    "latency": (clicks.latency, 12),
    "overload": (clicks.overload, 15),
    "crowd": (clicks.crowd, 12),
    "fairness": (fairness.fairness, 10),
    "readers": (fairness.readers, 20),
    "kills": (endurance.kills, 50),
    "replicas": (scaling.replicas, 20),
    "upgrade": (upgrade.upgrade, 4),
    "records": (records.records, 1_000_000),
    "soak": (endurance.soak, 600),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", default=",".join(TRIALS), help="those to run (default: %(default)s)")
    parser.add_argument("--profile", default="release", help="cargo's profile; dev only checks the test itself")
    parser.add_argument("--program", type=Path, help="a program to try, in place of building one")
    parser.add_argument("--baseline", type=Path, help="the program of an earlier release, which `upgrade` needs")
    for name, (_, length) in TRIALS.items():
        unit = UNITS.get(name, "SECONDS")
        parser.add_argument(f"--{name}", type=float, default=length, metavar=unit, help="default: %(default)s")
    options = parser.parse_args()
    chosen = options.trials.split(",")
    if unknown := set(chosen) - set(TRIALS):
        parser.error(f"unknown trials {sorted(unknown)}; there are {', '.join(TRIALS)}")

    build = ["cargo", "build", "--profile", options.profile, "--bin", "vesseltrack", "--example", "engine_rate"]
    if not options.program or "throughput" in chosen:
        subprocess.run(build, cwd=ROOT, check=True)
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    # The clients, the service and the databases all share these two cores.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])

    all_met = True
    print("| Trial | Target | Measured | Met |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        built = target / ("debug" if options.profile == "dev" else options.profile)
        bench = Bench(built, Path(folder), options.program, options.baseline)
        for name in chosen:
            for row in TRIALS[name][0](bench, getattr(options, name)):
                print(row, flush=True)
                all_met &= row.is_met is not False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
