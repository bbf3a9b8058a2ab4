"""Records what a release promises, for `tests/released`: python record_release.py PROGRAM FOLDER

The release's own program writes its interface, a data folder, the same in PostgreSQL, and all that it says of them.
"""

import gzip
import hashlib
import io
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import backends, dicom
from harness.client import eventually
from harness.service import ROOT, Service, environment
from PIL import Image
from pydicom import encaps, uid

COMMANDS = ("track", "evaluate", "serve", "health", "copy", "openapi")
LINE = (ROOT / "tests/released/line.pgm").read_bytes()


def eye() -> bytes:
    """The sample as a small DICOM file. Its own time zone makes a report the same bytes anywhere."""
    data = dicom.fundus(480, TimezoneOffsetFromUTC="+0100", PixelSpacing=[0.026, 0.026])
    Image.fromarray(data.pixel_array).save(jpeg := io.BytesIO(), "JPEG", quality=85, subsampling="4:2:2")
    data.PixelData, data.PhotometricInterpretation = encaps.encapsulate([jpeg.getvalue()]), "YBR_FULL_422"
    data["PixelData"].VR, data.file_meta.TransferSyntaxUID = "OB", uid.JPEGBaseline8Bit
    return dicom.encode(data)


def work(service: Service) -> dict[str, str]:
    """A grader's day. Gives the paths of what it leaves."""

    def edit(image: str, *edits: Any) -> None:
        service.send("PATCH", f"{image}/tracing", {"edits": edits}).expect(200)

    image = service.send("POST", "/v1/images?name=eye.dcm", eye()).expect(201).headers["Location"]
    found = service.send("POST", f"{image}/tracing").expect(201).json()
    lines = [it["properties"] for it in found["features"] if it["geometry"]["type"] == "LineString"]
    behind = [it for it in lines if it["segment"] in found["eyes"][0]["calibre_segments"]]
    artery = next(it for it in behind if it["kind"] == "artery")
    twigs = [it for it in lines if "parent" in it and all(other.get("parent") != it["segment"] for other in lines)]
    disc = found["eyes"][0]["disc"]
    edit(
        image,
        {"op": "set-kind", "tree": artery["tree"], "kind": "vein"},
        {"op": "set-name", "tree": artery["tree"], "name": "Größte"},
        {"op": "remove", "segment": twigs[0]["segment"]},
        {"op": "set-parent", "segment": twigs[1]["segment"], "parent": twigs[2]["segment"]},
        {"op": "add", "seed": [102, 146], "tip": [238, 76]},
        {"op": "set-disc", "x": disc["x"] + 2, "y": disc["y"], "radius": disc["radius"] - 1},
        {"op": "set-spacing", "x": 0.027},
    )
    sent = service.send("POST", f"{image}/tracing/deliveries").expect(202).headers["Location"]
    eventually("it was tried", lambda: service.get(sent).json()["delivery"].get("error"))

    line = service.upload(LINE)
    service.send("POST", f"{line}/tracing").expect(201)
    edit(line, {"op": "set-name", "tree": 0, "name": "=line"})
    spaced = service.send("POST", "/v1/images?pixel_spacing_mm=0.5", LINE).expect(201).headers["Location"]
    click = service.submit(f"{spaced}/tracks", {"seeds": [[8, 24]], "tips": [[56, 24]]})
    service.await_job(click, "successful")
    return {"eye": image, "line": line, "spaced": spaced, "sent": sent, "click": click}


def answers(service: Service, paths: dict[str, str]) -> dict[str, Any]:
    """By path: JSON, tables as text, and the SHA-256 of each report."""
    revisions = [f"{paths[name]}/tracing?revision={number}" for name in ("eye", "line") for number in (1, 2)]
    tables = ["/v1/summary", f"{paths['click']}/result?format=csv"]
    tables += [f"{path}&format={format}" for path in revisions for format in ("csv", "summary")]
    reports = [f"{path}&format=dicom-sr" for path in revisions[:2]] + [f"{paths['sent']}/result?format=dicom-sr"]
    return {
        "paths": paths,
        "json": {path: service.get(path).json() for path in [*revisions, "/v1/images", f"{paths['click']}/result"]},
        "tables": {path: service.get(path).expect(200).body.decode() for path in tables},
        "reports": {path: hashlib.sha256(service.get(path).expect(200).body).hexdigest() for path in reports},
    }


def record(program: Path, out: Path) -> None:
    def run(*arguments: str) -> str:
        return subprocess.check_output([program, *arguments], env=environment(), text=True)

    (out / "help").mkdir(parents=True)
    for command in COMMANDS:
        (out / f"help/{command}.txt").write_text(run(command, "--help"))
    (out / "openapi.json").write_text(json.dumps(json.loads(run("openapi")), ensure_ascii=False) + "\n")

    with tempfile.TemporaryDirectory() as scratch, backends.postgres() as database:
        with Service(program, Path(scratch), "--pacs-url", f"http://127.0.0.1:{backends.free_port()}") as service:
            said = answers(service, work(service))
            service.process.terminate()
            service.process.wait()
        (out / "answers.json.gz").write_bytes(gzip.compress(json.dumps(said).encode(), mtime=0))
        sqlite3.connect(service.data / "records.sqlite").execute("PRAGMA wal_checkpoint(TRUNCATE)").connection.close()
        shutil.copytree(service.data, out / "data-folder", ignore=shutil.ignore_patterns("lock", "*-wal", "*-shm"))
        run(
            "copy", "--data-dir", str(service.data), "--database-url", database.url, "--blob-url", f"file://{scratch}/b"
        )
        dump = database.run("pg_dump", "--no-owner", "--no-privileges", database.url)
        (out / "postgres.sql.gz").write_bytes(gzip.compress(dump.encode(), mtime=0))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
