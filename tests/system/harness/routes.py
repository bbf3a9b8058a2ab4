"""A request for every example of every route in the OpenAPI document."""

from dataclasses import dataclass
from typing import Any

from .client import Client, Reply
from .dicom import encode, fundus
from .service import ROOT
from .work import AUTO, picture

#: These need a PACS, and answer 409 without one.
OF_A_PACS = ("deliveries", "imports")


@dataclass
class Example:
    method: str
    route: str
    address: str
    kind: str
    body: Any

    def send(self, client: Client) -> Reply:
        body = self.body.encode() if isinstance(self.body, str) else self.body
        return client.send(self.method, self.address, body, {"Content-Type": self.kind})

    def successes(self) -> tuple[int, ...]:
        return (409,) if self.route.endswith(OF_A_PACS) else (200, 201, 204)


def turn(route: tuple[str, str, Any]) -> tuple[bool, bool, int]:
    """A tracing is started before it is used, and what is erased goes last."""
    method, path, operation = route
    return operation["operationId"] != "start_tracing", method == "DELETE", -len(path)


def examples(service: Client) -> list[Example]:
    """Stores what they refer to, and gives them in an order in which each can succeed."""
    dicom, found = fundus(48), []
    service.upload((ROOT / "assets/retina.jpg").read_bytes())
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
        bodies = [(kind, it["value"]) for kind in content for it in content[kind].get("examples", {}).values()]
        if "application/dicom" in content:
            bodies = [("application/dicom", encode(dicom))]
        assert bodies or not content, f"{method} {path} has no example in src/http/openapi/examples.rs"
        found += [Example(method, path, address, kind, body) for kind, body in bodies or [("text/plain", None)]]
    return found
