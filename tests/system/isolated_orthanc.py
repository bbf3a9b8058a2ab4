"""The round trip with Orthanc, set up as in the compose file. `test_orthanc.py` runs this in a network namespace."""

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from harness.backends import listening
from harness.client import eventually
from harness.dicom import assert_report_has_the_lines, checked, encode, fundus
from harness.orthanc import PACS_URL, ask, orthanc, raise_loopback
from harness.service import Service, environment
from pydicom import Dataset


@pytest.fixture(autouse=True, scope="module")
def loopback() -> None:
    raise_loopback()


def assert_results_are_in_the_study(service: Service, source: Dataset, scratch: Path) -> None:
    def delivered() -> list[Any]:
        return [job for job in service.items("/v1/jobs") if job["delivery"]["status"] == "delivered"]

    [job] = eventually("the results are delivered", delivered)
    [study] = ask("GET", "/studies").json()
    series = {it["MainDicomTags"]["Modality"]: it["Instances"] for it in ask("GET", f"/studies/{study}/series").json()}
    assert {modality: len(instances) for modality, instances in series.items()} == {"OP": 1, "SR": 1, "OT": 1}
    assert len(ask("GET", "/instances").json()) == 3
    report, overlay = (
        checked(ask("GET", f"/instances/{series[m][0]}/file").body, source, scratch) for m in ("SR", "OT")
    )
    geojson = service.get(f"/v1/jobs/{job['id']}/result").json()
    assert_report_has_the_lines(report, geojson, source)

    is_drawn = (overlay.pixel_array != source.pixel_array).any(axis=2)
    x, y = np.array(geojson["features"][0]["geometry"]["coordinates"], dtype=int).reshape(-1, 2)[0]
    assert is_drawn[y, x]
    assert is_drawn.mean() < 0.5
    assert (overlay.PixelSpacing, overlay.Laterality) == (source.PixelSpacing, "L")


def test_orthanc_and_the_service_exchange_a_study_by_c_store(binary, serve, tmp_path):
    pacs_url = "dicom://ORTHANC@127.0.0.1:4242"
    service = serve("--dicom-listen", "127.0.0.1:11113", "--dicom-callers", "ORTHANC", "--pacs-url", pacs_url)
    source, modalities = fundus(480), {"vesseltrack": ["VESSELTRACK", "127.0.0.1", 11113]}
    with orthanc(tmp_path, service, DicomModalities=modalities, LuaScripts=[]):
        for url, is_ready in [
            (pacs_url, True),
            (PACS_URL, True),
            (PACS_URL.replace("trials", "x"), False),
            (PACS_URL + "s", False),
        ]:
            command = [binary, "check-pacs", "--pacs-url", url]
            assert (subprocess.run(command, env=environment(), check=False).returncode == 0) == is_ready, url
        ask("POST", "/modalities/vesseltrack/echo", {})
        study = ask("POST", "/instances", encode(source)).json()["ParentStudy"]
        ask("POST", "/modalities/vesseltrack/store", [study])
        assert_results_are_in_the_study(service, source, tmp_path)

        # The whole study again, now with our results in it.
        sent = ask("POST", "/modalities/vesseltrack/store", [study]).json()
        assert (sent["InstancesCount"], sent["FailedInstancesCount"], len(service.items("/v1/jobs"))) == (3, 0, 1)


def test_orthanc_as_a_gateway_between_c_store_and_dicomweb(serve, tmp_path):
    service, source = serve("--pacs-url", PACS_URL), fundus(480)
    (tmp_path / "fundus.dcm").write_bytes(encode(source))
    (archive := tmp_path / "archive").mkdir()
    with (
        listening(["storescp", "--output-directory", str(archive), "11112"], 11112),
        orthanc(tmp_path, service, DicomModalities={"pacs": ["ARCHIVE", "127.0.0.1", 11112]}),
    ):
        subprocess.run(["storescu", "--required", "127.0.0.1", "4242", tmp_path / "fundus.dcm"], check=True)
        assert_results_are_in_the_study(service, source, tmp_path)
        eventually("the archive has both results", lambda: len(list(archive.iterdir())) == 2)

        # The whole study, our results included, as a user may push it by hand.
        pushed = ask("POST", "/dicom-web/servers/vesseltrack/stow", {"Resources": ask("GET", "/studies").json()})
        assert int(pushed.json()["InstancesCount"]) == 3
        assert len(service.items("/v1/jobs")) == 1


def test_the_pacs_is_stopped_in_between(serve, tmp_path):
    service, source = serve("--pacs-url", PACS_URL), fundus(480)
    # With another password at first, so that the results cannot get in before Orthanc is stopped.
    with orthanc(tmp_path, service, RegisteredUsers={"orthanc": "not yet"}):
        (tmp_path / "fundus.dcm").write_bytes(encode(source))
        subprocess.run(["storescu", "--required", "127.0.0.1", "4242", tmp_path / "fundus.dcm"], check=True)
        eventually("Orthanc has pushed the image", lambda: service.items("/v1/jobs"))

    def error() -> str:
        return str(service.items("/v1/jobs")[0]["delivery"].get("error"))

    eventually("the PACS is found to be down", lambda: "could not be reached" in error())
    with orthanc(tmp_path, service):
        assert_results_are_in_the_study(service, source, tmp_path)
