"""Run with `pytest training`. Needs no photographs."""

from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
import pytest
import torch

from . import fit as fitting
from .__main__ import main
from .drawing import Drawing
from .export import export
from .head_start import read, start_from
from .junctions import interpret
from .lines.course import sample as line_sample
from .lines.cracks import pavement
from .lines.xray import angiogram
from .loss import Sample, batch_of, gradient, losses, mirrored
from .network import Design, Level, Network
from .retina import course
from .retina.photographs import Photograph, load
from .retina.samples import lesson
from .skeleton import skeleton_edges
from .targets import ARTERY, FIRST_KIND, UNKNOWN, VEIN, first_logits, mirrored_outputs, targets, turned_outputs

SMALL = Design(4, 16, (Level(16, down=1, up=1),), 16, turned_outputs(kinds=True), first_logits(kinds=True))
DIAGONAL = Drawing([np.linspace([0, 0, 3], [31, 31, 3], 45)])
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


def _sample(vessels: dict[int, Drawing]) -> Sample:
    return Sample(np.zeros((32, 32, 4), np.float32), *targets(vessels, np.ones((32, 32), bool), 1, kinds=True))


def test_orientations_run_from_x_toward_y_and_the_other_way_in_a_mirror() -> None:
    batch = batch_of([_sample({UNKNOWN: DIAGONAL})], torch.float32)
    assert batch.yes[0, 16, 16, :16].argmax() == 4
    assert mirrored(batch, mirrored_outputs(kinds=True)).yes[0, 21, 10, :16].argmax() == 12


def test_a_crossing_has_each_kind_in_its_own_orientation() -> None:
    _, yes, total = _sample({VEIN: DIAGONAL, ARTERY: Drawing([np.linspace([0, 32, 3], [32, 0, 3], 45)])})
    vein = (yes / np.maximum(total, 1e-9))[16, 16, FIRST_KIND:]
    assert vein[2] > 0.9 and vein[6] < 0.1


@pytest.mark.parametrize("paint", [angiogram, pavement])
def test_a_synthetic_line_is_dark_where_it_is_labelled(paint) -> None:
    inputs, yes, total = line_sample(paint(np.random.default_rng(3), 160))
    on_line = (yes / np.maximum(total, 1e-9))[..., :16].max(axis=2) > 0.8
    assert on_line.sum() > 50 and inputs[on_line, 0].mean() < -0.8


@pytest.fixture(scope="module")
def photographs(tmp_path_factory: pytest.TempPathFactory) -> list[Photograph]:
    folder = tmp_path_factory.mktemp("photographs")
    vein, artery = _mask(TRUNK), _mask(((100, 20), (150, 280), 4))
    cv2.imwrite(str(folder / "a-kinds.png"), np.dstack([vein & ~artery, vein & artery, artery & ~vein]))
    cv2.imwrite(str(folder / "a.png"), 150 - (vein | artery) // 6)
    return [load(folder / "a-kinds.png")]


def test_the_gradient_is_that_of_the_loss(photographs: list[Photograph]) -> None:
    batch = batch_of(lesson(np.random.default_rng(1), photographs), torch.float32)
    logits = torch.randn(batch.yes.permute(0, 3, 1, 2).shape, generator=torch.Generator().manual_seed(1))
    (losses(logits.requires_grad_(), batch).sum() * batch.yes[..., 0].numel()).backward()
    assert logits.grad is not None
    assert torch.allclose(gradient(logits, batch), logits.grad, atol=1e-4)


def test_a_resumed_run_is_the_same_run_and_stays_symmetric(photographs: list[Photograph], tmp_path: Path) -> None:
    def trained(name: str, seed: int, until: int) -> Network:
        torch.manual_seed(seed)
        run, mirror = fitting.Run(3, 1, tmp_path / name), mirrored_outputs(kinds=True)
        return fitting.fit(Network(SMALL), lambda random: lesson(random, photographs), mirror, run, until)

    whole, inputs = trained("whole", 1, 3), torch.randn(1, 4, 32, 32)
    trained("broken", 1, 2)
    assert torch.equal(trained("broken", 2, 3)(inputs), whole(inputs))
    turned = whole(inputs).rot90(1, (2, 3))[:, SMALL.outputs]
    assert torch.allclose(whole(inputs.rot90(1, (2, 3))), turned, atol=1e-4)


def test_only_the_same_run_is_resumed_and_only_if_it_was_broken_off(tmp_path, monkeypatch):
    resumed, (data, start) = [], (tmp_path / "data", tmp_path / "start.net")

    def train(_data, run):
        resumed.append(run.checkpoint.exists())
        run.checkpoint.touch()
        if is_broken_off:
            raise KeyboardInterrupt
        return Network(SMALL)

    def command(*more):
        with suppress(KeyboardInterrupt):
            main(["retina", str(data), f"--work={tmp_path}/work", f"--out={tmp_path}", f"--start={start}", *more])
        return resumed.pop()

    monkeypatch.setattr(course, "train", train)
    data.mkdir()
    start.write_bytes(b"old")
    is_broken_off = True
    assert [command(), command(), command("--pace=0.5")] == [False, True, False]
    start.write_bytes(b"new")
    assert not command()
    (data / "more.png").touch()
    assert not command()
    is_broken_off = False
    assert [command(), command()] == [True, False]


def test_a_network_that_starts_from_a_file_of_its_own_shape_gives_its_answers(tmp_path: Path) -> None:
    first, second, inputs = Network(SMALL), Network(SMALL), torch.randn(1, 4, 16, 16)
    export(first, tmp_path / "first.net")
    start_from(second, read(tmp_path / "first.net"))
    assert torch.equal(first(inputs), second(inputs))
