"""A service on loopback, and the labelled cases that it is timed on."""

import copy
import io
import json
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

Json = dict[str, Any]
#: What is measured, and the result.
Row = tuple[str, str]
#: Made once, as it loads the certificates, which takes longer than a click.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Case:
    """A labelled image, as `vesseltrack evaluate --help` describes it."""

    def __init__(self, path: Path) -> None:
        labels = json.loads(path.read_text())
        self.file = path.with_name(labels["image"])
        self.image = self.file.read_bytes()
        trees = labels["trees"]
        self.groups = [{"seed": tree["seed"], "tips": [path[-1][:2] for path in tree["paths"]]} for tree in trees]
        self.paths = [[point[:2] for point in path] for tree in trees for path in tree["paths"]]
        self.forest: Json = {"seeds": [tree["seed"] for tree in trees], "tips": [path[-1] for path in self.paths]}
        long = [path for path in self.paths if len(path) > 24]
        stretches = [path[-(20 + index * 7 % 30) :] for index, path in enumerate(long[:: max(1, len(long) // 20)][:20])]
        self.pairs: list[Json] = [{"seeds": [path[0]], "tips": [path[-1]]} for path in stretches]
        #: A request that needs the image prepared, and no marching.
        self.no_way: Json = {"seeds": self.paths[0][:1], "tips": self.paths[0][:1]}
        self.size: list[int] = labels["size"]

    def tiled(self, times: int) -> "Case":
        """The same points on the image's green, repeated to `times` its pixels.

        The black surround is made grey, or one tile would have a field of view and many would not, and so another cost.
        """
        colour = np.asarray(Image.open(io.BytesIO(self.image)))
        green = np.where(colour[..., 0] > 40, colour[..., 1], np.median(colour[..., 1]).astype(np.uint8))
        larger = np.pad(green, [(0, round(side * (times**0.5 - 1))) for side in green.shape], mode="wrap")
        tiled, file = copy.copy(self), io.BytesIO()
        Image.fromarray(larger).save(file, "PNG")
        tiled.image = file.getvalue()
        return tiled


class Service:
    def __init__(self, url: str, pid: int) -> None:
        self.url, self.pid, self.image = url, pid, ""

    def send(self, path: str, body: bytes | None = None, method: str | None = None) -> bytes:
        request = urllib.request.Request(self.url + path, body, method=method)
        with OPENER.open(request, timeout=600) as reply:
            return bytes(reply.read())

    def ask(self, route: str, body: Json) -> bytes:
        return self.send(f"{self.image}/{route}", json.dumps(body).encode())

    def time(self, route: str, body: Json) -> float:
        """The seconds that a whole request takes."""
        start = time.perf_counter()
        self.ask(route, body)
        return time.perf_counter() - start

    def time_from_upload(self, case: Case, route: str, body: Json) -> float:
        """The same from the upload on, with nothing cached."""
        if self.image:
            self.send(self.image, method="DELETE")
        start = time.perf_counter()
        self.image = "/v1/images/" + json.loads(self.send("/v1/images", case.image))["id"]
        self.ask(route, body)
        return time.perf_counter() - start

    def cached_mb(self) -> float:
        lines = self.send("/metrics").decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith("vesseltrack_cache_bytes")) / 1e6

    def peak_mb(self) -> float:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@contextmanager
def serving(binary: Path, *flags: str) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--data-dir", folder, *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
            try:
                assert process.stdout
                yield Service(process.stdout.readline().split()[-1].rstrip("/"), process.pid)
            finally:
                process.kill()
