"""Orthanc, set up as in the compose file, for tests that `test_orthanc.py` runs in a network namespace."""

import base64
import fcntl
import json
import shutil
import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .backends import listening
from .client import Client, Reply
from .service import ROOT

LOGIN = "orthanc:for-trials-only"
PACS_URL = f"http://{LOGIN}@127.0.0.1:8042/dicom-web"
SET_INTERFACE_FLAGS, UP = 0x8914, 1


def raise_loopback() -> None:
    with socket.socket() as control:
        names = [name for _, name in socket.if_nameindex()]
        assert names == ["lo"], "run this through test_orthanc.py"
        fcntl.ioctl(control, SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", UP))


def ask(method: str, path: str, body: Any = None) -> Reply:
    login = {"Authorization": f"Basic {base64.b64encode(LOGIN.encode()).decode()}"}
    return Client("http://127.0.0.1:8042").send(method, path, body, login).expect(200)


@contextmanager
def orthanc(folder: Path, service: Client, **changes: Any) -> Iterator[None]:
    settings = json.loads((ROOT / "deploy/orthanc.json").read_text())
    settings["DicomWeb"]["Servers"]["vesseltrack"]["Url"] = f"{service.url}/dicomweb/"
    settings |= {"StorageDirectory": str(folder / "orthanc"), "IndexDirectory": str(folder / "orthanc")}
    settings |= {"LuaScripts": [str(ROOT / "deploy/forward.lua")]} | changes
    (path := folder / "orthanc.json").write_text(json.dumps(settings))
    program = shutil.which("Orthanc") or "/usr/sbin/Orthanc"
    with listening([program, f"--logfile={folder}/orthanc.log", str(path)], 8042):
        yield
