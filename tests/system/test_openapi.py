"""The document's examples work, and generated requests, valid or not, get no 5xx and no answer off the document."""

import subprocess
import sys

from harness.dicom import encode, fundus
from harness.service import ROOT, environment
from harness.work import AUTO, picture

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def turn(route):
    """A tracing is started before it is used, and what is erased goes last."""
    method, path, operation = route
    return operation["operationId"] != "start_tracing", method == "DELETE", -len(path)


def test_every_route_works_with_its_examples(serve):
    service, dicom = serve(), fundus(48)
    image = service.upload((ROOT / "assets/retina.jpg").read_bytes())
    job = service.submit(service.upload(picture()) + "/trees", AUTO)
    service.await_job(job)
    # A job's id is random and DICOM is not text, so the document can have no example of these.
    own = {"id": job.rsplit("/", 1)[1], "study": dicom.StudyInstanceUID}
    paths = service.get("/openapi.json").json()["paths"]
    operations = [(method.upper(), path, operation) for path in paths for method, operation in paths[path].items()]
    for method, path, operation in sorted(operations, key=turn):
        in_path = [parameter for parameter in operation.get("parameters", []) if parameter["in"] == "path"]
        address = path.format_map(own | {it["name"]: it["example"] for it in in_path if "example" in it})
        content = operation.get("requestBody", {}).get("content", {})
        bodies = [
            (kind, example["value"]) for kind in content for example in content[kind].get("examples", {}).values()
        ]
        if "application/dicom" in content:
            bodies = [("application/dicom", encode(dicom))]
        assert bodies or not content, f"{method} {path} has no example in src/http/openapi/examples.rs"
        for kind, body in bodies or [("text/plain", None)]:
            reply = service.send(
                method, address, body.encode() if isinstance(body, str) else body, {"Content-Type": kind}
            )
            # Sending needs a PACS, which this service has none of.
            assert reply.status in ((409,) if path.endswith("deliveries") else (200, 201, 204)), (
                method,
                path,
                reply.body,
            )
            if reply.headers["Content-Type"] == "application/geo+json":
                statuses = {feature["properties"].get("status") for feature in reply.json()["features"]}
                assert "ok" in statuses and "unreachable" not in statuses, (path, body)
    service.get(image).expect(404)


def test_schemathesis_finds_no_fault(serve, tmp_path):
    service = serve("--memory-mb", "64")
    image = service.upload(picture())
    service.send("POST", f"{image}/tracing").expect(201)
    job = service.submit(f"{image}/trees", AUTO)
    service.await_job(job)
    # Random ids would meet nothing but 404, and the deletions come last because they take the real ones away.
    (tmp_path / "schemathesis.toml").write_text(
        "".join(
            f'[[operations]]\ninclude-path-regex = "^{path[:-32]}"\nparameters = {{ "path.id" = "{path[-32:]}" }}\n'
            for path in (image, job)
        )
    )
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", "--checks", CHECKS]
    command += ["--phases", "coverage,fuzzing", "--max-examples", "15", "--seed", "1", "--request-timeout", "120"]
    command += ["--suppress-health-check", "all"]
    for selection in ("--exclude-method", "--include-method"):
        subprocess.run([*command, selection, "DELETE"], cwd=tmp_path, env=environment(), check=True)
    tracked = 'vesseltrack_http_requests_total{method="POST",route="/v1/images/{id}/trees",status="200"}'
    assert service.metrics()[tracked] > 0
    service.get(image).expect(404)
