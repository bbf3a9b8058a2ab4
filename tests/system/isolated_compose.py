"""Each profile of docker-compose.yml traces an image. `test_compose.py` runs this in namespaces of its own."""

import base64
import socket
import tempfile
from pathlib import Path

import pytest
from harness.client import eventually
from harness.compose import Compose
from harness.dicom import encode, fundus
from harness.work import AUTO, picture


@pytest.fixture
def compose(binary, request):
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this through test_compose.py"
    # Other users must be able to enter it, which they cannot enter pytest's.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        with Compose(binary, Path(folder), getattr(request, "param", {})) as running:
            yield running


@pytest.mark.parametrize("compose", [{"VESSELTRACK_API_KEYS": "clinic:key"}], indirect=True)
def test_the_single_service_takes_its_keys_and_keeps_its_data_in_the_volume(compose):
    assert [name for name, service in compose.services.items() if "profiles" not in service] == ["vesseltrack"]
    compose.up("vesseltrack")
    compose.await_health("vesseltrack")
    service = compose.published(8080)
    service.send("POST", "/v1/auto", picture()).expect(401)
    assert service.send("POST", "/v1/auto", picture(), {"Authorization": "Bearer key"}).expect(200).json()["features"]
    assert (compose.folder / "vesseltrack.root/data/records.sqlite").is_file()


def test_the_replicas_share_their_work_behind_the_proxy(compose):
    compose.up("proxy")
    for replica in ("replica-1", "replica-2"):
        compose.await_health(replica)
    proxy = compose.published(8081)
    eventually("the proxy has found them", lambda: proxy.get("/readyz").status == 200)
    for variant in range(4):
        job = proxy.submit(proxy.upload(picture(variant)) + "/trees", AUTO)
        proxy.await_job(job, "successful")
        assert proxy.get(f"{job}/result").expect(200).json()["features"]
    assert not list(compose.folder.glob("replica-*/*"))


def test_orthanc_gets_the_results_of_what_it_is_sent(compose):
    compose.up("orthanc")
    compose.await_health("vesseltrack-pacs")
    orthanc, login = compose.published(8042), base64.b64encode(b"orthanc:for-trials-only").decode()
    headers = {"Authorization": f"Basic {login}"}
    study = orthanc.send("POST", "/instances", encode(fundus()), headers).expect(200).json()["ParentStudy"]
    service = compose.published(8082)
    eventually(
        "it is delivered", lambda: any(job["delivery"]["status"] == "delivered" for job in service.items("/v1/jobs"))
    )
    assert len(orthanc.send("GET", f"/studies/{study}", headers=headers).json()["Series"]) == 3
