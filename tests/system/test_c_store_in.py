"""C-ECHO and C-STORE as DCMTK and pynetdicom send them."""

import io
import ssl
import subprocess

import numpy as np
import pytest
from harness.client import ASYNC, eventually
from harness.dicom import PATIENT_ID, encode, fundus, stow
from harness.dimse import TITLE, Archive, Authority, association, await_deliveries, c_store, door, in_syntax
from harness.work import picture, slow_trees
from PIL import Image
from pydicom import uid
from pynetdicom import AE

#: With the option that makes storescu propose each.
SYNTAXES = {
    uid.ImplicitVRLittleEndian: "-xi",
    uid.ExplicitVRLittleEndian: "-xe",
    uid.DeflatedExplicitVRLittleEndian: "-xd",
    uid.ExplicitVRBigEndian: "-xb",
    uid.JPEGBaseline8Bit: "-xy",
    uid.JPEGLosslessSV1: "-xs",
    uid.JPEGLSLossless: "-xt",
    uid.JPEG2000Lossless: "-xv",
    uid.RLELossless: "-xr",
}


@pytest.mark.parametrize("sender", ["dcmtk", "pynetdicom"])
def test_each_transfer_syntax_arrives_as_it_was_sent(serve, tmp_path, sender):
    port, flags = door()
    service, peer = serve(*flags), ["-aec", TITLE, "127.0.0.1", str(port)]
    if sender == "dcmtk":
        subprocess.run(["echoscu", *peer], check=True)
    else:
        with association(port) as camera:
            assert camera.send_c_echo().Status == 0
    for syntax, option in SYNTAXES.items():
        data = in_syntax(syntax, tmp_path)
        if sender == "dcmtk":
            data.save_as(tmp_path / "sent.dcm")
            subprocess.run(["storescu", "--required", option, *peer, tmp_path / "sent.dcm"], check=True)
        else:
            assert c_store(port, data) == [0], syntax.name
        [image] = service.get(f"/v1/images?instance_uid={data.SOPInstanceUID}").json()["items"]
        shown = np.asarray(Image.open(io.BytesIO(service.get(f"/v1/images/{image['id']}/preview.png").body)), int)
        assert np.abs(shown - fundus(64).pixel_array).mean() <= (4 if syntax == uid.JPEGBaseline8Bit else 0), (
            syntax.name
        )
        stored = next(
            path for path in service.data.glob("blobs/images/*/*") if data.SOPInstanceUID.encode() in path.read_bytes()
        )
        assert syntax.encode().ljust(len(syntax) + len(syntax) % 2, b"\0") + b"\2\0\x12\0" in stored.read_bytes()


def test_an_instance_gives_one_result_by_either_door_and_our_results_give_none(serve):
    port, flags = door()
    with Archive() as archive:
        service, source = serve(*flags, "--pacs-url", archive.url, "--pacs-modalities", "*"), fundus()
        assert c_store(port, source, source) == [0, 0]
        stow(service, source).expect(200)
        await_deliveries(service, "delivered")
        assert c_store(port, *archive.instances()) == [0, 0]
    assert len(service.items("/v1/jobs")) == 1 and len(archive.files) == 2


def test_a_refusal_names_its_cause_and_the_association_goes_on(serve):
    port, flags = door()
    service = serve(*flags, "--max-body-mb", "1")
    short, empty = fundus(), fundus()
    short.PixelData = short.PixelData[:100]
    del empty.PixelData, empty.StudyInstanceUID
    cases = [
        (short, 0xC000, "cut short"),
        (empty, 0xC000, "neither"),
        (fundus(1200), 0xA700, "limit"),
        (fundus(), 0, ""),
    ]
    with association(port, short) as camera:
        for data, status, cause in cases:
            answer = camera.send_c_store(data)
            assert (answer.Status, cause in answer.get("ErrorComment", "")) == (status, True), answer
    assert len(service.items("/v1/images")) == 1
    eventually("the refusals are logged", lambda: service.log.read_text().count("was not stored") == 3)
    assert PATIENT_ID not in service.log.read_text()


def test_only_storage_classes_in_syntaxes_that_are_read_are_accepted(serve):
    port, flags = door()
    serve(*flags)
    entity, find, private = AE(), "1.2.840.10008.5.1.4.1.2.2.1", "2.25.77"
    entity.add_requested_context(find)
    entity.add_requested_context(private)
    entity.add_requested_context(uid.VideoPhotographicImageStorage, uid.MPEG4HP41)
    entity.add_requested_context(uid.XRayAngiographicImageStorage, [uid.MPEG4HP41, uid.HTJ2K, uid.RLELossless])
    peer = entity.associate("127.0.0.1", port, ae_title=TITLE)
    accepted = [(context.abstract_syntax, context.transfer_syntax) for context in peer.accepted_contexts]
    assert accepted == [(private, [uid.ImplicitVRLittleEndian]), (uid.XRayAngiographicImageStorage, [uid.HTJ2K])]
    assert [context.result for context in peer.rejected_contexts] == [3, 4]
    peer.release()


def test_a_full_queue_is_out_of_resources_until_it_has_room(serve):
    port, flags = door()
    with Archive() as archive:
        service = serve(*flags, "--pacs-url", archive.url, "--threads", "1", "--dicom-queue", "2")
        blocker = service.send("POST", service.upload(picture()) + "/trees", slow_trees(4000), ASYNC).headers[
            "Location"
        ]
        service.await_job(blocker, "running")
        first, second, third = (fundus(48) for _ in range(3))
        assert c_store(port, first, second, third, first) == [0, 0, 0xA700, 0]
        assert len(service.items("/v1/images")) == 3
        service.send("DELETE", blocker).expect(200)
        eventually("two are delivered", lambda: len(archive.files) == 4)
        assert c_store(port, third) == [0]
        eventually("the third is delivered", lambda: len(archive.files) == 6)


def test_callers_are_mapped_to_tenants_and_others_are_rejected(serve):
    port, flags = door()
    callers = "east=CAMERA@127.0.0.0/8,west=SCANNER,west=REMOTE@192.0.2.1"
    service = serve(*flags, "--ae-title", "EYES", "--api-keys", "east:1,west:2", "--dicom-callers", callers)
    for calling, key in [("CAMERA", 1), ("SCANNER", 2)]:
        assert c_store(port, data := fundus(48), calling=calling, called="EYES") == [0]
        images = service.send("GET", "/v1/images", headers={"Authorization": f"Bearer {key}"}).json()["items"]
        assert [image["instance_uid"] for image in images] == [data.SOPInstanceUID]
    for calling, called, reason in [("STRANGER", "EYES", 3), ("REMOTE", "EYES", 3), ("CAMERA", TITLE, 7)]:

        def rejection(calling=calling, called=called):
            # pynetdicom misses an answer that comes, with the end of its connection, before it has looked.
            with association(port, calling=calling, called=called) as peer:
                return peer.acceptor.primitive and (peer.is_rejected, peer.acceptor.primitive.diagnostic)

        assert eventually("the answer is seen", rejection, 20) == (True, reason)


def test_tls_admits_only_callers_with_a_trusted_certificate(serve, tmp_path):
    port, flags = door()
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    service = serve(*flags, "--dicom-tls-cert", ours.own, "--dicom-tls-ca", theirs.ca)
    client = ssl.PROTOCOL_TLS_CLIENT
    for refused in (None, theirs.context(client, ours, certified=False), ours.context(client, ours)):
        assert c_store(port, fundus(48), tls=refused) == [None]
    assert c_store(port, fundus(48), tls=theirs.context(client, ours)) == [0]
    (tmp_path / "sent.dcm").write_bytes(encode(fundus(48)))
    secure = ["+tls", theirs.own, theirs.own, "+cf", ours.ca, "-aec", TITLE, "127.0.0.1", str(port)]
    subprocess.run(["storescu", "--required", *secure, tmp_path / "sent.dcm"], check=True)
    assert len(service.items("/v1/images")) == 2


def test_a_shutdown_ends_an_idle_association(serve):
    port, flags = door()
    service = serve(*flags, "--grace", "10m", "--client-timeout", "10m")
    with association(port) as camera:
        assert camera.is_established
        service.process.terminate()
        assert service.process.wait(60) == 0
        eventually("the camera is told", lambda: camera.is_aborted)
