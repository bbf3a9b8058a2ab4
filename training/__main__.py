"""Trains one of the networks, and writes the file that the crate embeds."""

import argparse
from importlib import import_module
from pathlib import Path

import cv2
import torch

from .export import export
from .fit import Run
from .work import folder_of_run

NETWORKS = ("retina", "landmarks", "lines", "survey", "span")
"""Each is a package whose module `course` has `STEPS` and `train`."""


def main(arguments: list[str] | None = None) -> None:
    """Runs the command."""
    parser = argparse.ArgumentParser(
        "python -m training", description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("data", type=Path, help="the labelled pictures, laid out as the model card says")
    parser.add_argument("--work", type=Path, default=Path("target/training"), help="for labels and checkpoints")
    parser.add_argument("--out", type=Path, default=Path("weights"), help="for the network's file")
    parser.add_argument("--steps", type=int, help="by default as many as the shipped network had")
    parser.add_argument("--start", type=Path, help="the file of a network to start from")
    parser.add_argument("--pace", type=float, default=1.0, help="the share of the usual learning rates")
    parser.add_argument("--seed", type=int, default=1, help="of the first weights and the pictures")
    parser.add_argument("--threads", type=int, default=1, help="of PyTorch")
    parser.add_argument("--bfloat16", action="store_true", help="twice as fast on a processor that has it")
    options = parser.parse_args(arguments)

    cv2.setNumThreads(1)
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    course = import_module(f".{options.network}.course", __package__)
    steps, precision = options.steps or course.STEPS, torch.bfloat16 if options.bfloat16 else torch.float32
    settings = (steps, options.seed, options.pace, precision)
    inputs = [options.data, *filter(None, [options.start])]
    with folder_of_run(options.work, options.network, settings, inputs) as folder:
        run = Run(steps, options.seed, folder / "checkpoint.pt", precision, options.start, options.pace)
        export(course.train(options.data, run), options.out / f"{options.network}.net")


if __name__ == "__main__":
    main()
