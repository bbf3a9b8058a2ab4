"""A hospital's day with Orthanc and a real provider. `test_orthanc.py` runs this in a network namespace."""

import random
import ssl
import subprocess
import time

import pytest
from harness.certificates import RECIPES, self_signed
from harness.client import eventually
from harness.dicom import PATIENT_ID, checked, encode, fundus
from harness.orthanc import PACS_URL, ask, orthanc, raise_loopback
from harness.pacs import mock_pacs
from harness.pdf import text_of
from harness.people import trail
from harness.service import environment
from pydicom import uid

DICOM_URL = "dicom://ORTHANC@127.0.0.1:4242"
#: It answers C-FIND and C-GET of known callers, and forwards nothing.
ARCHIVE = {"DicomModalities": {"vesseltrack": ["VESSELTRACK", "127.0.0.1", 11113]}, "LuaScripts": []}
NAMING = {"edits": [{"op": "set-name", "tree": 0, "name": "upper arcade"}]}


@pytest.fixture(autouse=True, scope="module")
def loopback() -> None:
    raise_loopback()


def pull(client, wanted):
    return client.send("POST", "/v1/imports", wanted).expect(202).headers["Location"]


def results(source, scratch):
    """What the PACS holds beside the photographs, by modality."""
    files = [ask("GET", f"/instances/{it}/file").body for it in ask("GET", "/instances").json()]
    found = [checked(file, source, scratch) for file in files if b"RESEARCH" in file]
    assert len({it.Modality for it in found}) == len(found)
    return {it.Modality: it for it in found}


@pytest.mark.parametrize("url", [PACS_URL, DICOM_URL])
def test_a_study_is_pulled_corrected_verified_and_reported(serve, provider, tmp_path, url):
    service = serve(*provider.flags, "--pacs-url", url)
    source = fundus(200, AccessionNumber="A-17", SpecificCharacterSet="ISO_IR 192")
    viewer, grader, senior, admin = (provider.sign_in(service, it) for it in ("viewer", "grader", "senior", "admin"))
    with orthanc(tmp_path, service, **ARCHIVE):
        for instance in (source, fundus(48, AccessionNumber="A-170")):
            ask("POST", "/instances", encode(instance))
        job = pull(grader, {"study_uid": source.StudyInstanceUID})
        assert grader.await_job(job)["status"] == "successful"
        [image] = grader.get(f"{job}/result").json()["images"]
        path = f"/v1/images/{image}/tracing"
        eventually("it is traced", lambda: grader.get(path).status == 200)

        viewer.send("PATCH", path, NAMING).expect(403)
        grader.send("PATCH", path, NAMING).expect(200)
        verified = senior.send("PATCH", path, {"edits": [{"op": "verify"}]}).expect(200).json()["verified"]
        assert verified["by"] == "senior"
        sending = senior.send("POST", f"{path}/deliveries").expect(202).headers["Location"]
        eventually("it arrives", lambda: senior.get(sending).json()["delivery"]["status"] == "delivered")

        found = results(source, tmp_path)
        assert set(found) == {"SR", "OT", "DOC"}
        [observer] = found["SR"].VerifyingObserverSequence
        assert found["SR"].VerificationFlag == "VERIFIED" and "Prüferin" in str(observer.VerifyingObserverName)
        text = text_of(found["DOC"].EncapsulatedDocument)
        assert all(it in text for it in (PATIENT_ID, "First Grader", "Zweite Prüferin"))
        steps = [step for step in trail(admin, image) if step[1] != "view"]
        assert steps == [
            ("grader", "import"),
            ("vesseltrack", "trace"),
            ("grader", "edit"),
            ("senior", "verify"),
            ("senior", "send"),
            ("vesseltrack", "deliver"),
        ]

        # The study now has our own results in it.
        again = pull(grader, {"accession_number": "A-17"})
        grader.await_job(again)
        assert grader.get(f"{again}/result").json() == {"images": [image], "failures": []}
        assert (grader.get(path).json()["revision"], len(grader.items("/v1/images"))) == (3, 1)
        for missing in ({"study_uid": "1.2.3"}, {"accession_number": "A-1"}):
            assert grader.await_job(pull(grader, missing))["error"]["status"] == 404
    assert grader.await_job(pull(grader, {"study_uid": "1.2.3"}))["error"]["status"] == 502
    for bad in ({"study_uid": "../../system"}, {"accession_number": "*"}, {"study_uid": "1.2", "url": url}, {}):
        grader.send("POST", "/v1/imports", bad).expect(422)


@pytest.mark.parametrize("url", [PACS_URL, DICOM_URL])
def test_kills_at_every_step_lose_and_double_nothing(serve, tmp_path, url):
    service, moments, first = serve("--pacs-url", url), random.Random(1), fundus(96)
    others = [fundus(96, StudyInstanceUID=first.StudyInstanceUID) for _ in range(3)]

    def then_killed(*request):
        """A client that has had no answer asks again. Two kills leave a job its third try."""
        replies = []
        for _ in range(2):
            replies.append(service.send(*request).expect(200, 202))
            time.sleep(moments.uniform(0, 0.1))
            service.kill()
            service.start()
        assert replies[0].headers["Location"] == replies[1].headers["Location"]
        return replies[0].headers["Location"]

    with orthanc(tmp_path, service, **ARCHIVE):
        for instance in (first, *others):
            ask("POST", "/instances", encode(instance))
        job = then_killed("POST", "/v1/imports", {"study_uid": first.StudyInstanceUID}, {"Idempotency-Key": "a"})
        assert service.await_job(job)["status"] == "successful"
        eventually("all are traced", lambda: len(service.get("/v1/summary").body.splitlines()) == 5)
        assert len(service.items("/v1/images")) == 4
        image = service.get(f"{job}/result").json()["images"][0]
        path = f"/v1/images/{image}/tracing"
        then_killed("PATCH", path, NAMING, {"Idempotency-Key": "b"})
        then_killed("PATCH", path, {"edits": [{"op": "verify"}]}, {"Idempotency-Key": "c"})
        sending = then_killed("POST", f"{path}/deliveries")
        eventually("it arrives", lambda: service.get(sending).json()["delivery"]["status"] == "delivered")
        assert set(results(first, tmp_path)) == {"SR", "OT", "DOC"}
    changes = [action for _, action in trail(service, image) if action not in ("view", "export")]
    # An import that was killed fetches again, and the trail says so.
    assert changes[0] == "import" and changes.count("import") <= 3
    assert [it for it in changes if it != "import"] == ["trace", "edit", "verify", "send", "deliver"]


@pytest.mark.parametrize("recipe", RECIPES)
def test_the_certificate_of_orthancs_manual_is_taken_if_it_is_pinned(binary, serve, tmp_path, recipe):
    own, other = (self_signed(tmp_path / name, recipe) for name in ("own", "other"))
    # Debian's Orthanc 1.10 dies at its first request over HTTPS, so a stand-in shows the certificate there.
    (https := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(own, own.with_suffix(".key"))
    settings = {"DicomTlsEnabled": True, "DicomTlsRemoteCertificateRequired": False, "DicomTlsCertificate": str(own)}
    settings |= {"DicomTlsPrivateKey": str(own.with_suffix(".key")), "DicomTlsTrustedCertificates": str(own)}
    with orthanc(tmp_path, serve(), **ARCHIVE | settings), mock_pacs(https) as stand_in:
        for url in (DICOM_URL.replace("dicom:", "dicoms:"), stand_in.url):
            for root, status in [(own, 0), (other, 1)]:
                command = [binary, "check-pacs", "--pacs-url", url, "--pacs-ca", root]
                run = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
                assert run.returncode == status, run.stdout + run.stderr
                assert status == 0 or "certificate" in run.stdout + run.stderr


def test_a_series_of_another_class_keeps_no_photograph_from_being_fetched(serve, tmp_path):
    service, first = serve("--pacs-url", DICOM_URL), fundus(48)
    study = {"StudyInstanceUID": first.StudyInstanceUID}
    volumes = [fundus(48, SOPClassUID=uid.OphthalmicTomographyImageStorage, Modality="OPT", **study) for _ in range(2)]
    with orthanc(tmp_path, service, **ARCHIVE):
        for instance in (volumes[0], first, volumes[1], fundus(48, **study)):
            ask("POST", "/instances", encode(instance))
        service.await_job(job := pull(service, {"study_uid": first.StudyInstanceUID}))
    assert [len(it) for it in service.get(f"{job}/result").expect(200).json().values()] == [2, 2]
