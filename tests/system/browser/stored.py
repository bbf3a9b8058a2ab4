"""What the service holds of the newest image."""

from typing import Any

from harness.client import Client
from playwright.sync_api import expect

from .visit import Visit


def path_of(service: Client) -> str:
    return f"/v1/images/{service.items('/v1/images')[0]['id']}/tracing"


def tracing(service: Client) -> Any:
    return service.get(path_of(service)).expect(200).json()


def edit(service: Client, *edits: Any) -> Any:
    """As another grader."""
    return service.send("PATCH", path_of(service), {"edits": edits}).expect(200).json()


def segments(answer: Any) -> dict[int, Any]:
    return {it["properties"]["segment"]: it for it in answer["features"] if "segment" in it["properties"]}


def names(answer: Any) -> list[str]:
    return [tree["name"] for tree in answer["trees"] if "name" in tree]


def saved(visit: Visit, service: Client, revision: int) -> Any:
    visit.until(
        f"revision {revision} is stored", lambda: service.get(path_of(service)).json().get("revision", 0) >= revision
    )
    expect(visit.page.locator("#saved")).not_to_contain_text("not saved")
    latest = tracing(service)
    assert latest["revision"] == revision
    return latest
