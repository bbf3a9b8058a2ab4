"""Keep-alive connections that cost little, since the clients share the cores with the service.

They use plain sockets and no coroutines. With asyncio, sending a request costs more than refusing it does.
"""

import select
import socket
import time
from collections import Counter
from dataclasses import dataclass, field

#: The status recorded for a request whose connection failed.
BROKEN = 0


@dataclass
class Record:
    """The statuses of some requests, and when each successful one began and ended."""

    statuses: Counter[int] = field(default_factory=Counter)
    served: list[tuple[float, float]] = field(default_factory=list)

    def milliseconds(self) -> list[float]:
        return [1000 * (ended - began) for began, ended in self.served]

    def rate(self, start: float, seconds: float) -> float:
        return sum(start <= ended < start + seconds for _, ended in self.served) / seconds


class Pool:
    def __init__(self, address: str) -> None:
        self.address, self.poll = address, select.epoll()
        self.idle: list[socket.socket] = []
        #: By descriptor: the connection, its record, when the request began, and the reply so far.
        self.busy: dict[int, tuple[socket.socket, Record, float, bytearray]] = {}

    def send(self, record: Record, line: str, body: bytes = b"", headers: str = "") -> None:
        """Sends `line`, as in "GET /healthz", on an idle connection or a new one."""
        began = time.monotonic()
        head = f"{line} HTTP/1.1\r\nHost: {self.address}\r\n{headers}Content-Length: {len(body)}\r\n\r\n"
        try:
            connection = self.idle.pop() if self.idle else self.connect()
            connection.sendall(head.encode() + body)
            self.busy[connection.fileno()] = (connection, record, began, bytearray())
        except OSError:
            record.statuses[BROKEN] += 1

    def connect(self) -> socket.socket:
        host, port = self.address.split(":")
        connection = socket.socket()
        connection.connect((host, int(port)))
        self.poll.register(connection, select.EPOLLIN)
        return connection

    def receive(self, patience: float) -> None:
        """Reads what has arrived, waiting up to `patience` seconds for the first of it."""
        for descriptor, _ in self.poll.poll(patience):
            if descriptor not in self.busy:
                # The service has closed an idle connection.
                self.poll.unregister(descriptor)
                self.idle = [connection for connection in self.idle if connection.fileno() != descriptor]
                continue
            connection, record, began, reply = self.busy[descriptor]
            try:
                more = connection.recv(1 << 16)
            except OSError:
                more = b""
            reply += more
            head, ended, body = reply.partition(b"\r\n\r\n")
            if not more:
                status = BROKEN
                connection.close()
            elif ended and len(body) == int(head.partition(b"content-length: ")[2].partition(b"\r")[0]):
                status = int(head[9:12])
                self.idle.append(connection)
            else:
                continue
            del self.busy[descriptor]
            record.statuses[status] += 1
            if status == 200:
                record.served.append((began, time.monotonic()))

    def close(self) -> None:
        """Waits a minute at most for the requests under way."""
        deadline = time.monotonic() + 60
        while self.busy and time.monotonic() < deadline:
            self.receive(1)
        for connection, record, _, _ in self.busy.values():
            record.statuses[BROKEN] += 1
            connection.close()
        for connection in self.idle:
            connection.close()
        self.poll.close()
