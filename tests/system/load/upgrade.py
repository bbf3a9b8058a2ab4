"""Two replicas of an earlier release are replaced one by one, on one PostgreSQL and under load."""

import itertools
import random
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from harness import backends
from harness.client import ASYNC, BROKEN, Client, Reply
from harness.service import Service
from harness.work import AUTO, CLICK, picture

from .bench import Bench, Row


class Users:
    """Each request goes to any replica that is in service, and is not repeated."""

    def __init__(self, replicas: list[Service]) -> None:
        self.replicas, self.stop, self.variants = replicas, threading.Event(), itertools.count()
        self.sent, self.failed = Counter[str](), Counter[str]()
        self.images: list[str] = []
        self.jobs: list[str] = []
        self.revisions: dict[str, int] = {}

    def send(self, what: str, method: str, path: str, *rest: Any) -> Reply | None:
        self.sent[what] += 1
        try:
            reply = random.choice(self.replicas).send(method, path, *rest)
        except BROKEN:
            self.failed[f"{what}: broken"] += 1
            return None
        if reply.status >= 300:
            self.failed[f"{what}: {reply.status}"] += 1
        return reply if reply.status < 300 else None

    def work(self) -> None:
        while not self.stop.wait(0.02):
            if not (stored := self.send("upload", "POST", "/v1/images", picture(next(self.variants)))):
                continue
            image = stored.headers["Location"]
            self.images.append(image)
            self.send("click", "POST", f"{image}/tracks", CLICK)
            self.send("list", "GET", "/v1/images?limit=5")
            if job := self.send("job", "POST", f"{image}/trees", AUTO, ASYNC):
                self.jobs.append(job.headers["Location"])
            if self.send("tracing", "POST", f"{image}/tracing"):
                edit = {"edits": [{"op": "set-name", "tree": 0, "name": "first"}]}
                self.revisions[image] = 2 if self.send("edit", "PATCH", f"{image}/tracing", edit) else 1

    def lost(self, client: Client) -> int:
        images = sum(client.get(f"{image}/preview.png").status != 200 for image in self.images)
        jobs = sum(client.await_job(job)["status"] != "successful" for job in self.jobs)
        revisions = [client.get(f"{image}/tracing?revision={last}") for image, last in self.revisions.items()]
        return images + jobs + sum(reply.status != 200 for reply in revisions)


def upgrade(bench: Bench, seconds: float) -> Iterator[Row]:
    if not bench.baseline:
        return
    with backends.postgres() as database, ExitStack() as running:
        flags = ["--database-url", database.url, "--blob-url", f"file://{bench.folder}/blobs", "--queue", "1000"]
        old = [running.enter_context(Service(bench.baseline, bench.folder / f"old-{it}", *flags)) for it in range(2)]
        users = Users(list(old))
        threads = [threading.Thread(target=users.work) for _ in range(3)]
        for thread in threads:
            thread.start()
        try:
            for leaving in old:
                time.sleep(seconds)
                users.replicas = [*users.replicas, running.enter_context(bench.serve(*flags))]
                time.sleep(seconds)
                # As in Kubernetes, it leaves the service some time before it gets the signal.
                users.replicas = [replica for replica in users.replicas if replica is not leaving]
                time.sleep(1)
                leaving.process.terminate()
                leaving.process.wait(30)
        finally:
            users.stop.set()
            for thread in threads:
                thread.join()
        lost = users.lost(users.replicas[0])
    failed = "; ".join(f"{count} x {what}" for what, count in sorted(users.failed.items())) or "none"
    yield Row(
        "A rolling upgrade of two replicas under load",
        "nothing that was acknowledged is lost",
        f"{lost} lost; of {users.sent.total()} requests these failed: {failed}",
        not lost,
    )
