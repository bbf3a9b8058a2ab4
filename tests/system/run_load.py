#!/usr/bin/env python3
"""Load-tests a release build on loopback, and prints a Markdown table. It fails if a target is missed.

It needs Linux and two idle cores. `replicas` and `records` also need PostgreSQL, nginx and requirements.txt.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness.service import ROOT
from load import clicks, endurance, records, scaling
from load.bench import Bench, Row

#: Each trial with its default length: seconds for each of its phases, but rounds for `kills` and images for `records`.
TRIALS: dict[str, tuple[Callable[[Bench, float], Iterator[Row]], float]] = {
    "throughput": (clicks.throughput, 12),
    "latency": (clicks.latency, 12),
    "overload": (clicks.overload, 15),
    "crowd": (clicks.crowd, 12),
    "kills": (endurance.kills, 50),
    "replicas": (scaling.replicas, 20),
    "records": (records.records, 1_000_000),
    "soak": (endurance.soak, 600),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", default=",".join(TRIALS), help="those to run (default: %(default)s)")
    parser.add_argument("--profile", default="release", help="cargo's profile; dev only checks the test itself")
    for name, (_, length) in TRIALS.items():
        unit = {"kills": "ROUNDS", "records": "IMAGES"}.get(name, "SECONDS")
        parser.add_argument(f"--{name}", type=float, default=length, metavar=unit, help="default: %(default)s")
    options = parser.parse_args()
    chosen = options.trials.split(",")
    if unknown := set(chosen) - set(TRIALS):
        parser.error(f"unknown trials {sorted(unknown)}; there are {', '.join(TRIALS)}")

    build = ["cargo", "build", "--profile", options.profile, "--bin", "vesseltrack", "--example", "engine_rate"]
    subprocess.run(build, cwd=ROOT, check=True)
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    # The clients, the service and the databases all share these two cores.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])

    all_met = True
    print("| Trial | Target | Measured | Met |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(target / ("debug" if options.profile == "dev" else options.profile), Path(folder))
        for name in chosen:
            for row in TRIALS[name][0](bench, getattr(options, name)):
                print(row, flush=True)
                all_met &= row.is_met is not False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
