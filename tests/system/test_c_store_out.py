"""Results that go back by C-STORE, and the command that checks a PACS."""

import ssl
import subprocess

import pytest
from harness.backends import free_port
from harness.client import eventually
from harness.dicom import assert_report_has_the_lines, checked, fundus, stow
from harness.dimse import RESULT_CLASSES, Archive, Authority, await_deliveries, deliveries
from harness.pacs import mock_pacs
from harness.service import environment
from pydicom import uid


@pytest.mark.parametrize("syntax", [uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian])
def test_results_are_valid_in_the_syntax_and_pdu_size_that_the_pacs_takes(serve, tmp_path, syntax):
    with Archive(syntaxes=[syntax]) as archive:
        archive.entity.maximum_pdu_size = 1024
        archive.status = lambda _: 0xB000
        service, source = serve("--pacs-url", archive.url), fundus(480)
        stow(service, source).expect(200)
        await_deliveries(service, "delivered")
    report, overlay = (checked(file, source, tmp_path) for file in archive.files)
    assert report.file_meta.TransferSyntaxUID == syntax
    geojson = service.get(f"/v1/jobs/{service.items('/v1/jobs')[0]['id']}/result").json()
    assert_report_has_the_lines(report, geojson, source)
    assert 0 < (overlay.pixel_array != source.pixel_array).any(axis=2).mean() < 0.5


@pytest.mark.parametrize("status", [0xA770, 0xA700])
def test_studies_that_keep_failing_hold_up_no_other(serve, status):
    """The first status is a refusal, and the second looks like an outage."""
    with Archive() as archive:
        archive.status = lambda data: status if data.PatientID == "refused" else 0
        service = serve("--pacs-url", archive.url, "--threads", "1")
        sources = [*(fundus(48, PatientID="refused") for _ in range(12)), fundus(48)]
        stow(service, *sources).expect(200)
        eventually("the last gets through", lambda: deliveries(service)[-1]["status"] == "delivered")
        *failing, passed = deliveries(service)
        assert passed["attempts"] == 1 and all(f"{status:#x}" in found["error"] for found in failing)
        archive.status = lambda _: 0
        stow(service, *sources).expect(200)
        await_deliveries(service, *["delivered"] * 13)


def test_a_pacs_that_takes_no_reports_still_gets_the_overlay(serve):
    with Archive(classes=RESULT_CLASSES[1:]) as archive:
        service = serve("--pacs-url", archive.url)
        stow(service, fundus(48)).expect(200)
        error = eventually("it is refused", lambda: deliveries(service)[0].get("error"))
    assert "does not accept the class Comprehensive SR" in error
    assert {result.Modality for result in archive.instances()} == {"OT"}


def test_results_go_over_tls_with_our_certificate(serve, tmp_path):
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    with Archive(tls=theirs.context(ssl.PROTOCOL_TLS_SERVER, ours)) as archive:
        service = serve("--pacs-url", archive.url, "--pacs-ca", theirs.ca, "--dicom-tls-cert", ours.own)
        stow(service, fundus(48)).expect(200)
        await_deliveries(service, "delivered")
    assert len(archive.files) == 2


@pytest.fixture
def check(binary):
    def run(url, *flags):
        command = [binary, "check-pacs", "--pacs-url", url, *flags]
        done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
        assert done.returncode == int("is not ready" in done.stdout) and "secret" not in done.stdout, done
        return done.stdout

    return run


def test_the_check_names_what_is_wrong_with_c_store(check, tmp_path):
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    secure = Archive(tls=theirs.context(ssl.PROTOCOL_TLS_SERVER, ours))
    with Archive() as archive, Archive(classes=RESULT_CLASSES[:1]) as choosy, secure:
        assert "is ready" in check(archive.url)
        assert "could not be reached" in check(f"dicom://ARCHIVE@127.0.0.1:{free_port()}")
        assert "rejected the called title OTHER" in check(archive.url.replace("ARCHIVE", "OTHER"))
        assert "rejected our title STRANGER" in check(archive.url, "--ae-title", "STRANGER")
        assert "does not accept the class Secondary Capture" in check(choosy.url)
        assert "certificate of the PACS is not trusted" in check(secure.url, "--pacs-ca", ours.ca)
        assert "wants a client certificate" in check(secure.url, "--pacs-ca", theirs.ca)
        assert "dicoms://" in check(secure.url.replace("dicoms", "dicom"))
        assert "is ready" in check(secure.url, "--pacs-ca", theirs.ca, "--dicom-tls-cert", ours.own)
    assert archive.files == secure.files == []


def test_the_check_names_what_is_wrong_with_dicomweb(check, tmp_path):
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    with mock_pacs(theirs.context(ssl.PROTOCOL_TLS_SERVER, None)) as pacs:
        url = pacs.url.replace("//", "//user:secret@")
        assert "certificate of the PACS is not trusted" in check(url, "--pacs-ca", ours.ca)
        for answer, finding in [
            ((400, b""), "is ready"),
            ((401, b""), "check the credentials"),
            ((404, b""), "check --pacs-url"),
            ((200, b"<html>Sign in"), "web page"),
        ]:
            pacs.answer = answer
            assert finding in check(url, "--pacs-ca", theirs.ca)
    assert [request.files for request in pacs.received] == [[]] * 4
    assert "could not be reached" in check(url)
