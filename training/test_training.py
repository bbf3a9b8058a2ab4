"""Run with `pytest training`. Needs no photographs."""

from pathlib import Path

import cv2
import numpy as np
import pytest
import torch

from . import fit as fitting
from .drawing import Drawing
from .junctions import interpret
from .loss import gradient, losses
from .network import DESIGNS, Network
from .photographs import Photograph, load_all
from .samples import Batch, make_batch, mirrored
from .skeleton import skeleton_edges
from .symmetry import output_order
from .targets import targets

Line = tuple[tuple[int, int], tuple[int, int], int]
TRUNK: Line = ((10, 150), (290, 150), 12)


def _mask(*lines: Line) -> np.ndarray:
    mask = np.zeros((300, 300), np.uint8)
    for start, stop, width in lines:
        cv2.line(mask, start, stop, (255,), width)
    return mask


@pytest.mark.parametrize(
    ("other", "bifurcations", "crossings"),
    [
        (((150, 20), (150, 280), 8), 0, 1),
        (((30, 80), (270, 220), 9), 0, 1),
        (((150, 150), (250, 260), 7), 1, 0),
    ],
)
def test_junctions_are_told_apart(other: Line, bifurcations: int, crossings: int) -> None:
    drawing = interpret(skeleton_edges(_mask(TRUNK, other) > 0, 3))
    assert (len(drawing.bifurcations), len(drawing.crossings)) == (bifurcations, crossings)
    assert np.abs((drawing.bifurcations + drawing.crossings)[0] - 50).max() < 2.5


def test_orientations_run_from_x_toward_y() -> None:
    diagonal = np.linspace([0, 0, 3], [31, 31, 3], 45)
    wanted, _ = targets(Drawing([diagonal]), np.ones((32, 32), bool), 1)
    assert wanted[16, 16, :16].argmax() == 4


@pytest.fixture(scope="module")
def photographs(tmp_path_factory: pytest.TempPathFactory) -> list[Photograph]:
    folder = tmp_path_factory.mktemp("photographs")
    for name, x in (("a", 100), ("b", 200)):
        mask = _mask(TRUNK, ((x, 20), (150, 280), 4))
        cv2.imwrite(str(folder / f"{name}-vessels.png"), mask)
        cv2.imwrite(str(folder / f"{name}.png"), 150 - mask // 6)
    return load_all(folder, folder / "cache")


def test_the_gradient_is_that_of_the_loss(photographs: list[Photograph]) -> None:
    batch = make_batch(np.random.default_rng(1), photographs, fitting.KINDS)
    logits = torch.randn(batch.wanted.shape, generator=torch.Generator().manual_seed(1), requires_grad=True)
    losses(logits, batch).sum().backward()
    assert logits.grad is not None
    assert torch.allclose(gradient(logits, batch), logits.grad, atol=1e-9)


def test_a_mirrored_diagonal_runs_the_other_way() -> None:
    wanted, weights = targets(Drawing([np.linspace([0, 0, 3], [31, 31, 3], 45)]), np.ones((32, 32), bool), 1)
    batch = Batch(*(torch.from_numpy(planes).permute(2, 0, 1)[None] for planes in (weights, wanted, weights)))
    assert mirrored(batch).wanted[0, :16, 21, 10].argmax() == 12


def test_a_resumed_run_is_the_same_run_and_stays_symmetric(
    photographs: list[Photograph], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def trained(name: str, seed: int) -> Network:
        torch.manual_seed(seed)
        network = Network(DESIGNS["tied"])
        fitting.fit(network, photographs, 3, 1, tmp_path / name)
        return network

    def save_and_stop(*arguments: object) -> None:
        save(*arguments)  # type: ignore[arg-type]
        raise InterruptedError

    whole, save = trained("whole", 1), fitting._save
    with monkeypatch.context() as patch, pytest.raises(InterruptedError):
        patch.setattr(fitting, "CHECKPOINT_STEPS", 2)
        patch.setattr(fitting, "_save", save_and_stop)
        trained("broken", 1)
    inputs = torch.randn(1, 2, 32, 32)
    assert torch.equal(trained("broken", 2)(inputs), whole(inputs))
    turned = whole(inputs).rot90(1, (2, 3))[:, output_order()]
    assert torch.allclose(whole(inputs.rot90(1, (2, 3))), turned, atol=1e-4)
