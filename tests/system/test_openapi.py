"""The document's examples work, and generated requests, valid or not, get no 5xx and no answer off the document."""

import subprocess
import sys

from harness.routes import examples
from harness.service import environment
from harness.work import AUTO, picture

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_every_route_works_with_its_examples(serve):
    service = serve()
    for example in (all_examples := examples(service)):
        reply = example.send(service)
        assert reply.status in example.successes(), (example.method, example.route, reply.body)
        if reply.headers["Content-Type"] == "application/geo+json":
            answer = reply.json()
            parts = [feature["properties"] for feature in answer["features"]] + [answer.get("registration", {})]
            statuses = {part.get("status") for part in parts}
            assert "ok" in statuses and "unreachable" not in statuses, example
    service.get(next(it.address for it in all_examples if it.route == "/v1/images/{id}")).expect(404)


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
