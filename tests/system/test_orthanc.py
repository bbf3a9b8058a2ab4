"""Runs the tests with a real Orthanc, which cannot be bound to loopback, in a network of their own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("tests", ["isolated_orthanc.py", "isolated_hospital.py"])
def test_with_orthanc(binary, tests):
    isolate = ["unshare", "--net"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    command = [*isolate, sys.executable, "-m", "pytest", "-q", Path(__file__).with_name(tests)]
    run = subprocess.run(command, env=os.environ | {"VESSELTRACK_BIN": str(binary)}, capture_output=True, check=False)
    assert run.returncode == 0, (run.stdout + run.stderr).decode(errors="replace")
