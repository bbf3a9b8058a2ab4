"""A front for the S3 mock that behaves as lesser stores do."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from .client import Client


class Handler(BaseHTTPRequestHandler):
    server: "Gateway"

    def answer(self) -> tuple[int, dict[str, str], bytes]:
        body, store = self.rfile.read(int(self.headers.get("Content-Length", 0))), self.server.store
        if self.command == "POST":
            return 501, {}, b"<Error><Code>NotImplemented</Code></Error>"
        if self.command == "DELETE" and self.server.protected and self.server.protected in self.path:
            return 403, {}, b"<Error><Code>AccessDenied</Code></Error>"
        if self.command == "DELETE" and store.send("HEAD", self.path, headers=dict(self.headers)).status == 404:
            return 404, {}, b"<Error><Code>NoSuchKey</Code></Error>"
        reply = store.send(self.command, self.path, body, dict(self.headers))
        return (
            reply.status,
            {name: reply.headers[name] for name in ("ETag", "Last-Modified") if name in reply.headers},
            reply.body,
        )

    def do_GET(self) -> None:
        status, headers, body = self.answer()
        self.send_response(status)
        for name, value in (headers | {"Content-Length": str(len(body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_PUT = do_POST = do_DELETE = do_GET

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the tests' output clean."""


class Gateway(ThreadingHTTPServer):
    """It has no bulk delete, and deleting what is not there is an error."""

    def __init__(self, store: Client) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.store, self.url = store, f"http://127.0.0.1:{self.server_port}"
        #: Keys that hold this cannot be deleted.
        self.protected: str | None = None


@contextmanager
def gateway(store: Client) -> Iterator[Gateway]:
    with Gateway(store) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
