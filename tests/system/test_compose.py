"""The compose file and the Dockerfile, without a container engine."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from harness.service import ROOT


@pytest.mark.skipif(os.geteuid() != 0, reason="it starts PostgreSQL as another user inside its namespaces")
def test_what_the_compose_file_describes_traces_an_image(binary):
    inner = [sys.executable, "-m", "pytest", "-q", Path(__file__).with_name("isolated_compose.py")]
    env = os.environ | {"VESSELTRACK_BIN": str(binary)}
    run = subprocess.run(["unshare", "--net", "--mount", *inner], env=env, capture_output=True, check=False)
    assert run.returncode == 0, (run.stdout + run.stderr).decode(errors="replace")


def test_the_image_is_built_from_every_file_that_the_program_embeds():
    admitted = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    embedded = {
        (source.parent / name).resolve().relative_to(ROOT).parts[0]
        for source in (ROOT / "src").rglob("*.rs")
        for name in re.findall(r'include_(?:bytes|str)!\((?:concat!\()?"([^"]+)"', source.read_text())
    }
    assert {"src", "weights"} <= embedded <= admitted
