"""Peers that speak the DICOM network protocol, on loopback."""

import io
import ssl
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import trustme
from PIL import Image
from pydicom import Dataset, dcmread, uid
from pydicom.encaps import encapsulate
from pynetdicom import AE, evt
from pynetdicom.association import Association

from .backends import free_port
from .client import Client, eventually
from .dicom import encode, fundus

TITLE = "VESSELTRACK"
VERIFICATION = "1.2.840.10008.1.1"
RESULT_CLASSES = (uid.ComprehensiveSRStorage, uid.SecondaryCaptureImageStorage)
PLAIN = (uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian)


def door() -> tuple[int, list[str]]:
    """A free port, and the flags that make a service take C-STORE there."""
    port = free_port()
    return port, ["--dicom-listen", f"127.0.0.1:{port}"]


@contextmanager
def association(
    port: int, *like: Dataset, calling: str = "CAMERA", called: str = TITLE, tls: ssl.SSLContext | None = None
) -> Iterator[Association]:
    """Proposes C-ECHO, and the class and transfer syntax of each instance. It need not be established."""
    entity = AE(calling)
    entity.dimse_timeout = entity.network_timeout = 120
    entity.add_requested_context(VERIFICATION)
    for sop_class, syntax in {(data.SOPClassUID, data.file_meta.TransferSyntaxUID) for data in like}:
        entity.add_requested_context(sop_class, syntax)
    made = entity.associate("127.0.0.1", port, ae_title=called, tls_args=(tls, "127.0.0.1") if tls else None)
    try:
        yield made
    finally:
        made.release()


def c_store(port: int, *instances: Dataset, **options: Any) -> list[int | None]:
    """The status of each instance, or None if there was no answer."""
    with association(port, *instances, **options) as peer:
        return [peer.send_c_store(data).get("Status") if peer.is_established else None for data in instances]


def in_syntax(syntax: uid.UID, scratch: Path) -> Dataset:
    """A new fundus image, encoded by DCMTK or Pillow."""
    data = fundus(64)
    if syntax == uid.JPEG2000Lossless:
        Image.fromarray(data.pixel_array).save(stream := io.BytesIO(), "JPEG2000", no_jp2=True, mct=0)
        data.file_meta.TransferSyntaxUID, data.PixelData = syntax, encapsulate([stream.getvalue()])
        data["PixelData"].VR = "OB"
        return dcmread(io.BytesIO(encode(data)))
    tool = {
        uid.ImplicitVRLittleEndian: ["dcmconv", "+ti"],
        uid.ExplicitVRLittleEndian: ["dcmconv", "+te"],
        uid.DeflatedExplicitVRLittleEndian: ["dcmconv", "+td"],
        uid.ExplicitVRBigEndian: ["dcmconv", "+tb"],
        uid.JPEGBaseline8Bit: ["dcmcjpeg", "+eb"],
        uid.JPEGLosslessSV1: ["dcmcjpeg", "+e1"],
        uid.JPEGLSLossless: ["dcmcjpls"],
        uid.RLELossless: ["dcmcrle"],
    }[syntax]
    (scratch / "plain.dcm").write_bytes(encode(data))
    subprocess.run([*tool, scratch / "plain.dcm", scratch / "coded.dcm"], check=True)
    return dcmread(scratch / "coded.dcm")


class Archive:
    """A C-STORE receiver called ARCHIVE, whose answers a test chooses. It keeps its port when it is restarted."""

    def __init__(
        self,
        classes: Sequence[str] = RESULT_CLASSES,
        syntaxes: Sequence[str] = PLAIN,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self.entity, self.port, self.tls = AE("ARCHIVE"), free_port(), tls
        self.entity.require_called_aet, self.entity.require_calling_aet = True, [TITLE]
        for sop_class in (VERIFICATION, *classes):
            self.entity.add_supported_context(sop_class, list(syntaxes))
        self.url = f"{'dicoms' if tls else 'dicom'}://ARCHIVE@127.0.0.1:{self.port}"
        self.status: Callable[[Dataset], int] = lambda _: 0
        #: The files that it answered with success or a warning, repeats included.
        self.files: list[bytes] = []

    def store(self, event: evt.Event) -> int:
        status = self.status(event.dataset)
        if status >> 12 in (0x0, 0xB):
            self.files.append(event.encoded_dataset())
        return status

    def instances(self) -> list[Dataset]:
        return [dcmread(io.BytesIO(file)) for file in self.files]

    def start(self) -> None:
        handlers: list[Any] = [(evt.EVT_C_STORE, self.store)]
        self.entity.start_server(("127.0.0.1", self.port), block=False, evt_handlers=handlers, ssl_context=self.tls)

    def stop(self) -> None:
        self.entity.shutdown()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def deliveries(service: Client) -> list[Any]:
    """From the oldest to the newest."""
    return [job["delivery"] for job in reversed(service.items("/v1/jobs"))]


def await_deliveries(service: Client, *statuses: str) -> list[Any]:
    def probe() -> list[Any] | None:
        found = deliveries(service)
        return found if tuple(delivery["status"] for delivery in found) == statuses else None

    return eventually(f"the deliveries are {statuses}", probe)


class Authority:
    """A certificate authority in `ca`, and a certificate for loopback with its key in `own`."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self.issuer, self.ca, self.own = trustme.CA(), str(folder / "ca.pem"), str(folder / "own.pem")
        self.issuer.cert_pem.write_to_path(self.ca)
        self.issuer.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(self.own)

    def context(self, side: Any, trusting: "Authority | None", certified: bool = True) -> ssl.SSLContext:
        context = ssl.SSLContext(side)
        if certified:
            context.load_cert_chain(self.own)
        if trusting:
            context.verify_mode = ssl.CERT_REQUIRED
            context.load_verify_locations(trusting.ca)
        return context
