"""A DICOMweb server on loopback whose answers a test chooses."""

import io
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pydicom


@dataclass
class Received:
    path: str
    headers: Message
    files: list[bytes]

    def instances(self) -> list[pydicom.Dataset]:
        return [pydicom.dcmread(io.BytesIO(file)) for file in self.files]


class Handler(BaseHTTPRequestHandler):
    server: "MockPacs"

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        parts = body.split(f"--{self.headers.get_boundary()}".encode())[1:-1]
        status, text = self.server.answer
        self.server.received.append(Received(self.path, self.headers, [p.split(b"\r\n\r\n", 1)[1][:-2] for p in parts]))
        self.server.may_answer.wait()
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text)

    def do_GET(self) -> None:
        files = self.server.studies.get(self.path.rsplit("/", 1)[1], [])
        body = b"".join(b"--b\r\nContent-Type: application/dicom\r\n\r\n%b\r\n" % file for file in files) + b"--b--"
        self.send_response(200 if files else 404)
        self.send_header("Content-Type", 'multipart/related; type="application/dicom"; boundary=b')
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the tests' output clean."""


class MockPacs(ThreadingHTTPServer):
    def __init__(self, tls: ssl.SSLContext | None) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/dicom-web"
        self.received: list[Received] = []
        #: The files that WADO-RS gives for each Study Instance UID.
        self.studies: dict[str, list[bytes]] = {}
        self.answer = (200, b"{}")
        #: While this is clear, requests are read and left waiting.
        self.may_answer = threading.Event()
        self.may_answer.set()


@contextmanager
def mock_pacs(tls: ssl.SSLContext | None = None) -> Iterator[MockPacs]:
    with MockPacs(tls) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.may_answer.set()
            server.shutdown()
