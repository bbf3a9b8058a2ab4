"""Fixtures for tests that run the real program. VESSELTRACK_BIN names it; by default it is the debug build."""

import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest
from harness import backends
from harness.people import Provider
from harness.service import ROOT, Service


@pytest.fixture(scope="session")
def binary() -> Path:
    path = Path(os.environ.get("VESSELTRACK_BIN", ROOT / "target/debug/vesseltrack")).resolve()
    assert path.is_file(), f"{path} is missing: run `cargo build`, or set VESSELTRACK_BIN"
    return path


@pytest.fixture
def serve(binary: Path, tmp_path: Path) -> Iterator[Callable[..., Service]]:
    """Starts services, as in `serve("--queue", "2", env={...})`, and kills them after the test."""
    numbers = itertools.count()
    with ExitStack() as running:

        def start(*flags: str, **options: Any) -> Service:
            return running.enter_context(Service(binary, tmp_path / f"service-{next(numbers)}", *flags, **options))

        yield start


@pytest.fixture(scope="module")
def servers() -> Iterator[tuple[backends.Postgres, backends.S3]]:
    with backends.postgres() as database, backends.s3() as blobs:
        yield database, blobs


@pytest.fixture
def store(servers: tuple[backends.Postgres, backends.S3]) -> backends.SharedStore:
    """A database and a bucket of the test's own."""
    return backends.SharedStore(*servers)


@pytest.fixture
def provider(tmp_path: Path) -> Iterator[Provider]:
    with Provider(tmp_path) as running:
        yield running
