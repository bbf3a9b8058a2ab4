"""The page's journal, with no browser, through seeded random histories against the real service.

HISTORIES sets how many there are.
"""

import io
import os
import subprocess
from pathlib import Path

from harness.service import ROOT, environment
from PIL import Image


def test_no_acknowledged_edit_is_lost_and_none_lands_on_another_vessel(serve):
    service, file = serve(), io.BytesIO()
    Image.open(ROOT / "assets/retina.jpg").resize((360, 360), Image.Resampling.LANCZOS).save(file, "PNG")
    image = service.upload(file.getvalue())[-32:]
    command = ["node", Path(__file__).with_name("histories") / "run.js", service.url, image]
    done = subprocess.run(
        [*command, os.environ.get("HISTORIES", "12")], env=environment(), capture_output=True, text=True
    )
    print(done.stdout)
    assert done.returncode == 0, done.stderr[-4000:]
