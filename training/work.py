"""The folder in which a run keeps its labels and checkpoints until it has ended."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def folder_of_run(work: Path, name: str, settings: object, inputs: list[Path]) -> Iterator[Path]:
    """Only a run with the same settings, files and training code finds it again, and only if this one is broken off."""
    digest = hashlib.sha256(repr(settings).encode())
    code = sorted(path for path in Path(__file__).parent.rglob("*") if path.suffix in (".py", ".csv"))
    files = [file for path in inputs for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    for file in code + [file for file in files if file.is_file() and work.resolve() not in file.resolve().parents]:
        digest.update(hashlib.sha256(file.name.encode() + file.read_bytes()).digest())
    folder = work / f"{name}-{digest.hexdigest()[:12]}"
    folder.mkdir(parents=True, exist_ok=True)
    yield folder
    shutil.rmtree(folder)
