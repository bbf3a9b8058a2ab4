"""Clients generated from the served document, with no settings, pass strict type checks and work."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness.service import ROOT, environment

PROGRAMS = Path(__file__).with_name("clients")
IMAGE = ROOT / "tests/released/line.dcm"


def workshop(service, folder, program):
    """Puts the document and a program in the folder, and gives a function that runs commands there."""
    (folder / "openapi.json").write_bytes(service.get("/openapi.json").body)
    shutil.copy(PROGRAMS / program, folder)
    path = os.pathsep.join([str(ROOT / "node_modules/.bin"), str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(*command):
        done = subprocess.run(command, cwd=folder, env=environment({"PATH": path}), capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_typescript(serve, tmp_path):
    service = serve()
    run = workshop(service, tmp_path, "use.ts")
    (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
    (tmp_path / "package.json").write_text('{"type": "module"}')
    run("openapi-typescript", "openapi.json", "--output", "schema.ts")
    strictly = ["--strict", "--noUncheckedIndexedAccess", "--skipDefaultLibCheck", "--types", "node"]
    run("tsc", *strictly, "--module", "nodenext", "--target", "es2022", "use.ts")
    run("node", "use.js", service.url, IMAGE)


def test_python(serve, tmp_path):
    service = serve()
    run = workshop(service, tmp_path, "use.py")
    said = run(
        "openapi-python-client", "generate", "--path", "openapi.json", "--meta", "none", "--output-path", "generated"
    )
    # It may pass over a type of request body that it does not know, since each route also takes one that it does.
    findings = [line for line in said.splitlines() if line.startswith(("Unsupported", "Cannot", "Unable", "Invalid"))]
    unknown = ("image/*", "application/dicom", "multipart/related")
    assert set(findings) <= {f"Unsupported content type {kind}" for kind in unknown}, said
    assert "will not be generated" not in said, said
    # This module is the same for any document, and its `__exit__` fails a check of the generator's own making.
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-generated.client]\ndisable_error_code = arg-type\n")
    run("mypy", "--strict", "use.py", "generated")
    run(sys.executable, "use.py", service.url, IMAGE)
