"""The shell examples of the manual, as they stand there but for the ports."""

import csv
import io
import json
import os
import signal
import subprocess
from contextlib import suppress

import pydicom
import pytest
from harness.backends import free_port
from harness.manual import examples
from harness.service import ROOT, environment
from PIL import Image


@pytest.fixture
def shell(binary, tmp_path):
    """Runs blocks in one shell, in a folder that looks like a checkout, and gives what they printed."""
    (tmp_path / "assets").symlink_to(ROOT / "assets")
    env = environment({"PATH": f"{binary.parent}{os.pathsep}{os.environ['PATH']}"})

    def run(blocks, service=None):
        script = "\n".join(blocks)
        ports = {usual: free_port() for usual in ("8080", "11112", "11113")}
        for usual, port in (ports | ({"8080": service.address.split(":")[1]} if service else {})).items():
            script = script.replace(f":{usual}", f":{port}").replace(f" {usual} ", f" {port} ")
        with (tmp_path / "printed").open("w+") as printed:
            process = subprocess.Popen(
                ["bash", "-euc", script], cwd=tmp_path, env=env, stdout=printed, start_new_session=True
            )
            try:
                assert process.wait(300) == 0
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            printed.seek(0)
            return printed.read()

    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_study_goes_from_a_folder_to_a_table_and_the_service_gives_the_same_numbers(shell, serve, tmp_path):
    shell(examples("docs/walkthroughs.md", "A study, from a folder to a table"), serve())
    [found], [graded] = (rows((tmp_path / name).read_text()) for name in ("eyes.csv", "graded.csv"))
    assert (found["image"], found["side"], found["quality"]) == ("study/retina.jpg", "left", "good")
    assert (graded["name"], graded["corrected"], graded["avr"]) == ("retina.jpg", "false", found["avr"])
    assert Image.open(tmp_path / "overlays/retina.png").size == Image.open(ROOT / "assets/retina.jpg").size


def test_a_pacs_gets_a_report_and_an_overlay_in_its_study(shell, tmp_path):
    shell(examples("docs/walkthroughs.md", "A PACS"))
    study = pydicom.dcmread(tmp_path / "fundus.dcm").StudyInstanceUID
    received = map(pydicom.dcmread, (tmp_path / "archive").iterdir())
    assert sorted((it.Modality, it.StudyInstanceUID) for it in received) == [("OT", study), ("SR", study)]
    assert "eye 0" in (tmp_path / "report.txt").read_text()


def test_the_readme_gives_the_row_that_it_shows_and_a_track(shell, serve):
    [calls] = [block for block in examples("README.md") if "curl" in block]
    table, answer = shell([calls], serve()).rsplit("\n", 1)
    [eye] = rows(table)
    shown = next(line for line in (ROOT / "README.md").read_text().splitlines() if line.startswith("| left |"))
    side, quality, avr, crae, crve = (cell.split()[0] for cell in shown.split("|")[1:6])
    assert (side, quality) == (eye["side"], eye["quality"])
    wanted = [float(eye[name]) for name in ("avr", "crae_um", "crve_um")]
    assert [float(avr), float(crae), float(crve)] == pytest.approx(wanted, rel=0.05)
    assert json.loads(answer)["features"][0]["properties"]["status"] == "ok"


def test_the_edit_in_the_manual_corrects_a_tracing(shell, serve, tmp_path):
    [eye] = rows(shell(examples("docs/correcting.md"), serve()))
    assert (json.loads((tmp_path / "first.geojson").read_text())["corrected"], eye["corrected"]) == (False, "true")
