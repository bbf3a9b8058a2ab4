"""Runs what docker-compose.yml describes as plain processes, each with a loopback address of its own.

It must run in network and mount namespaces of its own. A volume becomes a folder, and its path is rewritten wherever
the service's command, variables or mounted files name it. Limits on memory, cores and capabilities are not applied.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import yaml

from .client import Client, eventually
from .service import ROOT

NETWORK = "127.0.1"
POSTGRES_BIN = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path("/usr/bin"))


def read_services(variables: Mapping[str, str]) -> dict[str, Any]:
    """Compose fills in variables after it has parsed the file, so an empty one is text and not null."""
    text = json.dumps(yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"])
    return dict(json.loads(re.sub(r"\$\{(\w+):-([^}]*)\}", lambda found: variables.get(found[1]) or found[2], text)))


def instruction(name: str) -> str:
    """The arguments of an instruction in the last stage of the Dockerfile."""
    [arguments] = re.findall(rf"^{name} (.*)", (ROOT / "Dockerfile").read_text().rsplit("\nFROM ", 1)[1], re.MULTILINE)
    return str(arguments)


@dataclass
class Container:
    """What is started for a service, with the paths that it has in its image."""

    command: list[str]
    env: dict[str, str]
    health: list[str] | None = None
    user: str | None = None


def container(service: dict[str, Any], folder: Path) -> Container:
    """Does what the service's image does by itself. versitygw is not packaged, so an S3 mock stands in for it."""
    command, env = service.get("command"), service.get("environment", {})
    if "build" in service:
        defaults = dict(pair.split("=") for pair in instruction("ENV").split())
        whole = json.loads(instruction("ENTRYPOINT")) + (command or json.loads(instruction("CMD")))
        return Container(whole, defaults | env, json.loads(instruction("HEALTHCHECK").split(" CMD ")[1]))
    match service["image"].split(":")[0].rsplit("/", 1)[1]:
        case "nginx":
            kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            paths = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
            site = f"include {folder}/etc/nginx/conf.d/*.conf;"
            (folder / "nginx.conf").write_text(f"pid {folder}/pid; events {{}} http {{ {paths} {site} }}")
            return Container(["nginx", "-e", "stderr", "-c", f"{folder}/nginx.conf", "-g", "daemon off;"], env)
        case "postgres":
            script = """cd /var/lib/postgresql/data
                initdb . --no-sync -A scram-sha-256 -U "$POSTGRES_USER" --pwfile <(echo "$POSTGRES_PASSWORD")
                echo "host all all all scram-sha-256" >> pg_hba.conf
                echo "CREATE DATABASE $POSTGRES_USER" | postgres --single -D . postgres
                exec postgres -D . -c 'listen_addresses=*' -c unix_socket_directories="""
            return Container(["bash", "-ec", script], env, user="postgres")
        case "versitygw":
            port = command[command.index("--port") + 1].lstrip(":")
            return Container([sys.executable, "-m", "moto.server", "-H", "0.0.0.0", "-p", port], env)
        case "orthanc-plugins":
            return Container(["Orthanc", *command], env)
    raise NotImplementedError(service["image"])


class Compose:
    def __init__(self, binary: Path, folder: Path, variables: Mapping[str, str]) -> None:
        self.services, self.folder = read_services(variables), folder
        self.addresses = {name: f"{NETWORK}.{number}" for number, name in enumerate(self.services, start=2)}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.checks: dict[str, list[str] | None] = {}
        (folder / "vesseltrack").symlink_to(binary)
        self.path = f"{folder}:{POSTGRES_BIN}:/usr/sbin:/usr/bin:/sbin:/bin"
        hosts = "".join(f"{address} {name}\n" for name, address in self.addresses.items())
        (folder / "hosts").write_text(f"127.0.0.1 localhost\n{hosts}")
        self.shell(f"mount --bind {folder}/hosts /etc/hosts; ip link set lo up")

    def shell(self, script: str) -> None:
        subprocess.run(["sh", "-ec", script], env={"PATH": self.path}, check=True)

    def up(self, name: str) -> None:
        """Starts a service after those that it depends on."""
        if name in self.processes:
            return
        needs = self.services[name].get("depends_on", [])
        for other in needs:
            self.up(other)
            if isinstance(needs, dict) and needs[other]["condition"] == "service_healthy":
                self.await_health(other)
        self.start(name)

    def start(self, name: str) -> None:
        service, folder = self.services[name], self.folder / f"{name}.root"
        folder.mkdir()
        made, mounts = container(service, folder), [volume.split(":")[:2] for volume in service.get("volumes", [])]

        # Where a profile has several of our containers, they cannot all have port 8080 of every address.
        ours = [other for other in self.services.values() if "build" in other]
        is_crowded = sum(other.get("profiles") == service.get("profiles") for other in ours) > 1

        def placed(text: str) -> str:
            if is_crowded:
                text = re.sub(r"(?<=listen )(?=8080)|0\.0\.0\.0:(?=8080)", f"{self.addresses[name]}:", text)
            for _, target in mounts:
                text = re.sub(rf"(?<![\w/.]){re.escape(target)}\b", f"{folder}{target}", text)
            return text

        for source, target in mounts:
            (path := Path(placed(target))).parent.mkdir(parents=True, exist_ok=True)
            if source.startswith("."):
                path.write_text(placed((ROOT / source).read_text()))
            else:
                path.mkdir(mode=0o700)
                shutil.chown(path, made.user or "root")
        variables = [f"{key}={placed(str(value))}" for key, value in made.env.items()]
        user = ["setpriv", "--reuid", made.user] if made.user else []
        inside = [*user, "env", *variables]
        health = service["healthcheck"]["test"][1:] if "healthcheck" in service else made.health
        self.checks[name] = health and inside + health
        command = inside + [placed(word) for word in made.command]
        self.processes[name] = subprocess.Popen(command, cwd=folder, env={"PATH": self.path}, start_new_session=True)
        if "versitygw" in service.get("image", ""):
            port, store = made.command[-1], service["command"][-1]
            for bucket in (folder / store.lstrip("/")).iterdir():
                self.answering(f"http://{self.addresses[name]}:{port}").send("PUT", f"/{bucket.name}").expect(200)

    def await_health(self, name: str) -> None:
        def is_healthy() -> bool:
            assert self.processes[name].poll() is None, f"{name} has ended"
            assert (check := self.checks[name]), f"{name} has no health check"
            return subprocess.run(check, env={"PATH": self.path}, capture_output=True).returncode == 0

        eventually(f"{name} is healthy", is_healthy)

    def published(self, port: int) -> Client:
        """A client of the service that publishes this port on the host's loopback."""
        [(name, inner)] = [
            (name, mapping.rsplit(":", 1)[1])
            for name in self.processes
            for mapping in self.services[name].get("ports", [])
            if mapping.startswith(f"127.0.0.1:{port}:")
        ]
        return self.answering(f"http://{self.addresses[name]}:{inner}")

    def answering(self, url: str) -> Client:
        def answers() -> bool:
            try:
                return Client(url).get("/").status > 0
            except ConnectionError:
                return False

        eventually(f"{url} answers", answers)
        return Client(url)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name, process in self.processes.items():
            # PostgreSQL's children leave its process group, and only this signal makes it end them at once.
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGQUIT if name == "postgres" else signal.SIGKILL)
            process.wait()
        self.shell("umount /etc/hosts")
