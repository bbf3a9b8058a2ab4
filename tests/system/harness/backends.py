"""PostgreSQL, PgBouncer, an S3 mock and nginx, each on a free port of loopback."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .client import Client, eventually
from .service import ROOT, Service, environment


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def listening(command: list[str], port: int) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a server for the length of the block, from when it accepts connections."""

    def is_up() -> bool:
        if process.poll() is not None:
            raise RuntimeError(f"{command} ended with status {process.returncode}")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, env=environment(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            eventually(f"{command[0]} listens", is_up)
            yield process
        finally:
            process.kill()


class Postgres:
    def __init__(self, folder: Path) -> None:
        self.folder, self.port = folder, free_port()
        self.url = f"postgres://tester@127.0.0.1:{self.port}/postgres"

    def run(self, tool: str, *arguments: str) -> str:
        # Debian keeps the server's tools off the path, and they refuse to run as root.
        program = max(Path("/usr/lib/postgresql").glob(f"*/bin/{tool}"), default=tool)
        user = "postgres" if os.geteuid() == 0 else None
        return subprocess.check_output([program, *arguments], user=user, cwd=self.folder, env=environment(), text=True)

    def start(self) -> None:
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self.run("pg_ctl", "start", "--wait", "-D", "data", "-l", "log", "-o", options)

    def crash(self) -> None:
        """Stops without a checkpoint, as a power cut would."""
        self.run("pg_ctl", "stop", "--wait", "-D", "data", "-m", "immediate")

    def query(self, sql: str, url: str | None = None) -> list[str]:
        return self.run("psql", "-XAt", "-c", sql, url or self.url).split()


@contextmanager
def postgres() -> Iterator[Postgres]:
    with tempfile.TemporaryDirectory() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        server = Postgres(Path(folder))
        server.run("initdb", "-D", "data", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-sync")
        server.start()
        try:
            yield server
        finally:
            if (server.folder / "data/postmaster.pid").exists():
                server.crash()


@contextmanager
def pgbouncer(database: Postgres, mode: str, sessions: int) -> Iterator[int]:
    """Gives the port of a pooler with default settings, but that it changes sessions as often as it can."""
    port, users, settings = free_port(), database.folder / "users", database.folder / "pgbouncer.ini"
    users.write_text('"tester" ""\n')
    settings.write_text(
        f"[databases]\n* = host=127.0.0.1 port={database.port}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        f"auth_type = trust\nauth_file = {users}\n"
        f"pool_mode = {mode}\ndefault_pool_size = {sessions}\nserver_round_robin = 1\n"
    )
    user = ["--user", "postgres"] if os.geteuid() == 0 else []
    with listening([shutil.which("pgbouncer") or "/usr/sbin/pgbouncer", *user, str(settings)], port):
        yield port


@dataclass
class S3:
    process: subprocess.Popen[bytes]
    client: Client

    @property
    def env(self) -> dict[str, str]:
        """Without keys, the S3 client would ask the cloud's metadata service for some."""
        return {"AWS_ENDPOINT_URL": self.client.url, "AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy"}


@contextmanager
def s3() -> Iterator[S3]:
    port = free_port()
    with listening([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)], port) as process:
        yield S3(process, Client(f"http://127.0.0.1:{port}"))


class SharedStore:
    """A new database and bucket, and the variables that point a replica at them."""

    def __init__(self, database: Postgres, blobs: S3) -> None:
        self.database, self.blobs, self.name = database, blobs, f"t{uuid.uuid4().hex}"
        database.query(f"CREATE DATABASE {self.name}")
        blobs.client.send("PUT", f"/{self.name}").expect(200)
        self.url = f"{database.url.rsplit('/', 1)[0]}/{self.name}"
        self.env = blobs.env | {"VESSELTRACK_DATABASE_URL": self.url, "VESSELTRACK_BLOB_URL": f"s3://{self.name}/eyes"}

    def keys(self, prefix: str) -> list[str]:
        listing = self.blobs.client.get(f"/{self.name}?list-type=2&prefix=eyes/{prefix}").expect(200).body.decode()
        return sorted(part.split("<")[0] for part in listing.split("<Key>eyes/")[1:])


@contextmanager
def nginx(first: Service, second: Service) -> Iterator[Client]:
    """The configuration that the compose file uses, in front of two replicas."""
    port = free_port()
    site = (ROOT / "deploy/nginx.conf").read_text().replace("listen 8080", f"listen 127.0.0.1:{port}")
    site = site.replace("replica-1:8080", first.address).replace("replica-2:8080", second.address)
    with tempfile.TemporaryDirectory() as folder:
        paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        whole = Path(folder, "nginx.conf")
        whole.write_text(f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {paths}\n{site} }}")
        with listening([shutil.which("nginx") or "/usr/sbin/nginx", "-e", "stderr", "-c", str(whole)], port):
            yield Client(f"http://127.0.0.1:{port}")
