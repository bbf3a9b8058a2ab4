"""The database that commit 56b2d70 wrote opens whole in PostgreSQL. `tests/released` does the same for its folder."""

import gzip
import hashlib
import json
import shutil

from harness import backends
from harness.service import ROOT

KEPT = ROOT / "tests/released/56b2d70"


def test_corrected_tracings_keep_their_numbers_and_can_be_remeasured(serve, tmp_path):
    said = json.loads(gzip.decompress((KEPT / "answers.json.gz").read_bytes()))
    shutil.copytree(KEPT / "data-folder/blobs", tmp_path / "blobs")
    with backends.postgres() as database:
        (database.folder / "dump.sql").write_bytes(gzip.decompress((KEPT / "postgres.sql.gz").read_bytes()))
        database.run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", "dump.sql", database.url)
        service = serve("--database-url", database.url, "--blob-url", f"file://{tmp_path}/blobs")
        for path, then in said["json"].items():
            now = service.get(path).expect(200).json()
            assert "items" in then or {name: now[name] for name in then} == then
        for path, then in said["reports"].items():
            assert hashlib.sha256(service.get(path).expect(200).body).hexdigest() == then
        now, then = service.get("/v1/summary").body.decode(), said["tables"]["/v1/summary"]
        assert all(new.startswith(f"{old},") for new, old in zip(now.splitlines(), then.splitlines(), strict=True))

        tracing = f"{said['paths']['eye']}/tracing"
        method = service.send("PATCH", tracing, [{"op": "remeasure"}]).expect(200).json()["provenance"]["method"]
        assert [it["method"] for it in service.get(f"{tracing}/revisions").json()["items"]] == [1, 1, method]
