"""Associations that are cut off, oversized, slow or nonsensical, and a service that is killed under many."""

import contextlib
import random
import socket
import struct
import subprocess
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.client import eventually
from harness.dicom import encode, fundus
from harness.dimse import TITLE, Archive, association, c_store, deliveries, door
from harness.kills import is_retried
from harness.service import environment
from pydicom import uid

ACCEPT, REJECT, DATA, ABORT = 2, 3, 4, 7
SOURCE = fundus(48)
FILE = encode(SOURCE)
DATA_SET = FILE[144 + int.from_bytes(FILE[140:144], "little") :]


def pdu(kind: int, body: bytes) -> bytes:
    return struct.pack(">BxI", kind, len(body)) + body


def item(kind: int, value: bytes) -> bytes:
    return struct.pack(">BxH", kind, len(value)) + value


def fragment(value: bytes, header: int, context: int = 1) -> bytes:
    """Bit 0 of the header marks a command, and bit 1 the last fragment."""
    return pdu(DATA, struct.pack(">IBB", len(value) + 2, context, header) + value)


def command(field: int = 1, sop_class: str = SOURCE.SOPClassUID, instance: str = SOURCE.SOPInstanceUID) -> bytes:
    values = {2: sop_class.encode(), 0x100: struct.pack("<H", field), 0x110: b"\1\0", 0x800: b"\0\0"}
    values[0x1000] = instance.encode()
    return b"".join(struct.pack("<HHI", 0, tag, len(value)) + value for tag, value in values.items())


CONTEXT = b"\1\0\0\0" + item(0x30, SOURCE.SOPClassUID.encode()) + item(0x40, uid.ExplicitVRLittleEndian.encode())
TITLES = struct.pack(">Hxx16s16s32x", 1, TITLE.encode(), b"CAMERA")
REQUEST = pdu(1, TITLES + item(0x10, b"1.2.840.10008.3.1.1.1") + item(0x20, CONTEXT))
STORE = REQUEST + fragment(command(), 3)


def answers(peer: socket.socket) -> list[tuple[int, bytes]]:
    """The PDUs that come until the service hangs up."""
    found = []
    with peer.makefile("rb") as stream, contextlib.suppress(ConnectionResetError):
        while header := stream.read(6):
            found.append((header[0], stream.read(int.from_bytes(header[2:]))))
    return found


def exchange(port: int, sent: bytes, hang_up: bool = False) -> list[tuple[int, bytes]]:
    with socket.create_connection(("127.0.0.1", port), timeout=60) as peer:
        peer.sendall(sent)
        if hang_up:
            peer.shutdown(socket.SHUT_WR)
        return answers(peer)


def kinds(found: list[tuple[int, bytes]]) -> list[int]:
    return [kind for kind, _ in found]


def assert_it_is_unharmed(service, port):
    """With room for one association, the next works only if the last has given up its place."""
    assert service.items("/v1/images") == []
    assert service.metrics()["vesseltrack_memory_reserved_bytes"] == 0
    assert c_store(port, SOURCE) == [0]
    assert "panic" not in service.log.read_text()


def test_nonsense_and_oversized_pdus_are_aborted_at_once(serve):
    port, flags = door()
    service = serve(*flags, "--dicom-associations", "1", "--client-timeout", "10m")
    for sent in (b"GET / HTTP/1.1\r\n\r\n", b"\1\0\xff\xff\xff\xff", pdu(1, bytes(80)), pdu(5, bytes(4))):
        assert kinds(exchange(port, sent)) == [ABORT], sent
    for name, sent in {
        "a second request": REQUEST + REQUEST,
        "a PDU of 4 GB": STORE + b"\4\0\xff\xff\xff\xf0",
        "data before a command": REQUEST + fragment(DATA_SET, 2),
        "another context": REQUEST + fragment(command(), 3, context=3),
        "a damaged command": REQUEST + fragment(command()[:-3], 3),
        "an endless command": REQUEST + fragment(bytes(9000), 1) * 2,
        "empty fragments": STORE + fragment(b"", 0),
        "a release within an instance": STORE + fragment(DATA_SET[:500], 0) + pdu(5, bytes(4)),
    }.items():
        assert kinds(exchange(port, sent)) == [ACCEPT, ABORT], name
    assert_it_is_unharmed(service, port)


def test_a_wrong_request_gets_its_status(serve):
    port, flags = door()
    service = serve(*flags, "--dicom-associations", "1")
    for request, data_set, status in [
        (command(field=0x20), DATA_SET, 0x0211),
        (command(sop_class=uid.CTImageStorage), DATA_SET, 0x0122),
        (command(instance="<>"), DATA_SET, 0x0117),
        (command(instance="2.25.1"), DATA_SET, 0xA900),
        (command(), DATA_SET[:-100], 0xC000),
        (command(), b"no data set at all", 0xC000),
    ]:
        _, (_, response) = exchange(port, REQUEST + fragment(request, 3) + fragment(data_set, 2), hang_up=True)
        assert struct.pack("<HHIH", 0, 0x900, 2, status) in response, hex(status)
    assert_it_is_unharmed(service, port)


def test_an_association_that_is_cut_off_anywhere_leaves_nothing(serve):
    port, flags = door()
    service, whole = serve(*flags, "--dicom-associations", "1"), STORE + fragment(DATA_SET, 2)
    for length in [*range(0, len(STORE) + 20, 7), len(whole) // 2, len(whole) - 1]:
        assert kinds(exchange(port, whole[:length], hang_up=True)) == ([ACCEPT] if length >= len(REQUEST) else [])
    assert_it_is_unharmed(service, port)


def test_silence_and_trickling_use_up_the_time(serve):
    port, flags = door()
    service = serve(*flags, "--dicom-associations", "1", "--client-timeout", "1s")
    for sent, expected in [(b"", [ABORT]), (REQUEST, [ACCEPT, ABORT]), (STORE, [ACCEPT, ABORT])]:
        assert kinds(exchange(port, sent)) == expected
    with socket.create_connection(("127.0.0.1", port), timeout=60) as peer, ThreadPoolExecutor() as pool:
        peer.sendall(STORE)
        ended = threading.Event()
        reading = pool.submit(answers, peer)
        reading.add_done_callback(lambda _: ended.set())
        sent = 0
        with contextlib.suppress(ConnectionError):
            while not ended.wait(0.1) and (sent := sent + 1) < 300:
                peer.sendall(fragment(b"\0\0", 0))
        assert kinds(reading.result()) == [ACCEPT, ABORT] and sent < 300
    assert_it_is_unharmed(service, port)


def test_an_association_beyond_the_limit_is_told_to_come_back(serve):
    port, flags = door()
    service = serve(*flags, "--dicom-associations", "1")
    with association(port) as first, socket.create_connection(("127.0.0.1", port)):
        assert exchange(port, REQUEST) == [(REJECT, b"\0\2\3\2")]
        assert first.send_c_echo().Status == 0
    assert_it_is_unharmed(service, port)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_each_acknowledged_instance_gets_one_result_through_five_kills_and_an_outage(serve):
    port, flags = door()
    sources, acknowledged, unanswered = [fundus(32) for _ in range(200)], [], []
    # Without this the senders could be done before the last kill.
    allowance = threading.Semaphore(0)

    def send(share):
        waiting = list(share)

        def attempt():
            with association(port, SOURCE) as camera:
                while waiting and camera.is_established and allowance.acquire(timeout=120):
                    if camera.is_established and camera.send_c_store(waiting[0]).get("Status") == 0:
                        acknowledged.append(waiting.pop(0).SOPInstanceUID)
                    else:
                        unanswered.append(waiting[0])
                        allowance.release()
                        break
            return not waiting

        eventually("a sender is done", attempt, 300)

    with Archive() as archive, ThreadPoolExecutor(8) as pool:
        service, moments = serve(*flags, "--pacs-url", archive.url), random.Random(1)
        senders = [pool.submit(send, sources[start::8]) for start in range(8)]
        for kill in range(5):
            # A job that three kills in a row catch is failed by design, so each round lets those on a retry end.
            eventually("no job is being retried", lambda: not any(map(is_retried, service.items("/v1/jobs"))))
            allowance.release(36)
            due = 36 * kill + moments.randint(10, 25)
            eventually("enough are acknowledged", lambda due=due: len(acknowledged) >= due)
            service.kill()
            service.start()
            if kill == 1:
                archive.stop()
            if kill == 3:
                eventually("the outage shows", lambda: any("error" in found for found in deliveries(service)))
                archive.start()
        allowance.release(20)
        for sender in senders:
            sender.result()
        eventually(
            "all are delivered", lambda: {found["status"] for found in deliveries(service)} == {"delivered"}, 300
        )

    results = defaultdict(set)
    for result in archive.instances():
        results[result.StudyInstanceUID, result.Modality].add(result.SOPInstanceUID)
    expected = {(source.StudyInstanceUID, modality): 1 for source in sources for modality in ("SR", "OT")}
    assert {key: len(uids) for key, uids in results.items()} == expected
    assert len(acknowledged) == len(service.items("/v1/jobs")) == len(service.items("/v1/images")) == 200
    assert len(unanswered) >= 5
    print(f"{len(unanswered)} sendings were cut off; {len(archive.files) - 400} results were sent twice")


def test_a_pacs_may_leave_out_the_transfer_syntax_of_what_it_rejects(binary):
    accepted = [item(0x21, bytes([n, 0, 0, 0]) + item(0x40, uid.ImplicitVRLittleEndian.encode())) for n in (3, 7)]
    contexts = b"".join([*accepted, item(0x21, b"\1\0\3\0"), item(0x21, b"\5\0\3\0")])
    answer = TITLES + item(0x10, b"1.2.840.10008.3.1.1.1") + contexts + item(0x50, item(0x51, b"\0\0\x40\0"))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [binary, "check-pacs", "--pacs-url", f"dicom://ARCHIVE@127.0.0.1:{server.getsockname()[1]}"]
        with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as check:
            with server.accept()[0] as peer:
                peer.sendall(pdu(ACCEPT, answer))
                answers(peer)
            assert "does not accept the class Secondary Capture" in check.communicate()[0]
