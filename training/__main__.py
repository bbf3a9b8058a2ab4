"""Trains the network on a folder of photographs and vessel masks, and writes the weights that the crate embeds."""

import argparse
from pathlib import Path

import cv2
import torch

from .export import export
from .fit import fit
from .network import DESIGNS, Network
from .photographs import fingerprint, load_all
from .samples import Kind
from .validation import validate

HELD_OUT_EVERY = 12


def main() -> None:
    """Runs the command."""
    parser = argparse.ArgumentParser(
        "python -m training", description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("photographs", type=Path, help="searched for NAME-vessels.png, each beside its image NAME.*")
    parser.add_argument("--work", type=Path, default=Path("target/training"), help="for labels and checkpoints")
    parser.add_argument("--out", type=Path, default=Path("src/cost/learned"), help="for the weights")
    parser.add_argument("--design", choices=DESIGNS, default="tied", help="the network's shape")
    parser.add_argument("--steps", type=int, default=15000, help="of four crops each")
    parser.add_argument("--seed", type=int, default=1, help="of the first weights and the crops")
    parser.add_argument("--threads", type=int, default=1, help="of PyTorch")
    options = parser.parse_args()

    cv2.setNumThreads(1)
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    work = options.work / fingerprint(options.photographs)
    work.mkdir(parents=True, exist_ok=True)
    photographs = load_all(options.photographs, work / "photographs.pickle")
    held_out = photographs[1::HELD_OUT_EVERY]
    del photographs[1::HELD_OUT_EVERY]

    network = Network(DESIGNS[options.design])
    checkpoint = work / f"{options.design}-{options.steps}-{options.seed}.pt"
    fit(network, photographs, options.steps, options.seed, checkpoint)
    export(network, options.out)
    for kind in (Kind.REAL, Kind.SYNTHETIC):
        scores = validate(network, held_out, kind)
        print(f"held out, {kind.value}:", ", ".join(f"{name} {score:.3f}" for name, score in scores.items()))


if __name__ == "__main__":
    main()
