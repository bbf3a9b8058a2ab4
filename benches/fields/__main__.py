"""Prints the median error of the working scale in narrow and wide fields, on every second retina and on the others."""

import argparse
import json
import math
import statistics
from collections import Counter, defaultdict
from pathlib import Path

import cv2

from ..speed.service import Service, serving
from .cuts import Field, Retina

FAR_OUT = 1.35


def main() -> None:
    parser = argparse.ArgumentParser("python -m benches.fields", description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+", help="labelled retinas, as `vesseltrack evaluate` takes them")
    parser.add_argument("--binary", type=Path, default=Path("target/release/vesseltrack"))
    options = parser.parse_args()
    with serving(options.binary) as service:
        for half, title in enumerate(("Tuning half", "Other half")):
            print(title)
            report(service, sorted(options.cases)[half::2])


def report(service: Service, cases: list[Path]) -> None:
    errors: dict[tuple[str, int], list[float]] = defaultdict(list)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for turn, retina in enumerate(map(Retina, cases)):
        for field in (*retina.narrow(turn), *retina.wide(turn)):
            factor, is_warned = judged(service, field)
            errors[field.place, field.degrees].append(factor - 1)
            facts = {"fields": True, "no retina": factor == math.inf, "warned": is_warned}
            facts["far out with no warning"] = factor > FAR_OUT and not is_warned
            counts["Wide" if field.degrees > 45 else "Narrow"].update({name: int(it) for name, it in facts.items()})
    for (place, degrees), all_errors in sorted(errors.items()):
        print(f"  {place}, {degrees}°: {statistics.median(all_errors):.0%}")
    for kind, count in counts.items():
        print(f"  {kind}: " + ", ".join(f"{number} {name}" for name, number in count.items()))


def judged(service: Service, field: Field) -> tuple[float, bool]:
    """The factor by which the scale is out, and whether a warning doubts it or the subject."""
    image = json.loads(service.send("/v1/images", cv2.imencode(".jpg", field.picture)[1].tobytes()))
    service.image, middle = f"/v1/images/{image['id']}", [[len(field.picture) / 2] * 2]
    answer = json.loads(service.ask("tracks", {"seeds": middle, "tips": middle}))
    service.send(service.image, method="DELETE")
    ratio = answer["parameters"]["grid"]["scale"] / field.scale
    codes = {warning["code"] for warning in answer.get("warnings", [])}
    is_retina = answer["parameters"]["subject"] == "retina"
    return max(ratio, 1 / ratio) if is_retina else math.inf, bool(codes & {"uncertain-scale", "uncertain-subject"})


if __name__ == "__main__":
    main()
