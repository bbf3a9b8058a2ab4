"""Times a comparison beside `auto`, and beside retinalysis-registration, which is AGPL and only run."""

import argparse
import importlib
import json
import statistics
import time
from pathlib import Path

import numpy as np
from PIL import Image

from .service import Service, serving


def seconds(service: Service, path: str, body: bytes) -> float:
    start = time.perf_counter()
    service.send(path, body)
    return time.perf_counter() - start


def ours(service: Service, files: list[Path]) -> list[float]:
    """`auto` from the upload and on a prepared image, and the comparison of the two tracings."""
    ids, cold = [], []
    for file in files:
        start = time.perf_counter()
        ids.append(json.loads(service.send("/v1/images", file.read_bytes()))["id"])
        service.send(f"/v1/images/{ids[-1]}/trees", b"{}")
        cold.append(time.perf_counter() - start)
        service.send(f"/v1/images/{ids[-1]}/tracing", b"{}")
    warm = seconds(service, f"/v1/images/{ids[1]}/trees", b"{}")
    comparing = seconds(service, "/v1/comparisons", json.dumps({"before": ids[0], "after": ids[1]}).encode())
    for image in ids:
        service.send(f"/v1/images/{image}", method="DELETE")
    return [statistics.mean(cold), warm, comparing]


def peers(files: list[Path]) -> float:
    before, after = (np.asarray(Image.open(file)) for file in files)
    registration, start = importlib.import_module("rtnls_registration").Registration(), time.perf_counter()
    registration.set_reference(before)
    registration.set_target(after)
    registration.run()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", nargs="+", type=Path, help="JSON files that name the images `before` and `after`")
    parser.add_argument("--binary", type=Path, default=Path("target/release/vesseltrack"))
    options, rows = parser.parse_args(), []
    with serving(options.binary) as service:
        for pair in options.pairs:
            files = [pair.with_name(json.loads(pair.read_text())[side]) for side in ("before", "after")]
            rows.append([*ours(service, files), peers(files)])
    cold, warm, comparing, peer = np.transpose(rows)
    print("| What | Median | Worst |\n|---|---|---|")
    for name, values in {
        "A comparison, in seconds": comparing,
        "Over `auto` from the upload": comparing / cold,
        "Over `auto` on a prepared image": comparing / warm,
        "Over the peer's registration": comparing / peer,
        "With both tracings, over the peer's registration": (comparing + 2 * cold) / peer,
    }.items():
        print(f"| {name} | {np.median(values):.3f} | {values.max():.3f} |")


if __name__ == "__main__":
    main()
