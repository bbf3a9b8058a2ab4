"""Finding an eye by its patient, and keeping less of them."""

import csv
import io

import numpy as np
import pydicom
import pytest
from harness.client import eventually
from harness.dicom import PATIENT_ID, encode, fundus, stow
from harness.dimse import Archive, await_deliveries, deliveries
from harness.people import trail
from PIL import Image, ImageDraw
from pydicom import Dataset


def table(service, query=""):
    return list(csv.DictReader(io.StringIO(service.get(f"/v1/summary?{query}").expect(200).body.decode())))


@pytest.mark.parametrize("is_shared", [False, True])
def test_images_from_a_pacs_are_in_the_table_and_found_by_patient_order_and_date(serve, store, is_shared):
    visits = [("A", "1", "20230105"), ("A", "2", "20240229"), ("=Zoé'%", "3", "20240301")]
    sources = [fundus(64, PatientID=a, AccessionNumber=b, StudyDate=c) for a, b, c in visits]
    with Archive() as archive:
        service = serve("--pacs-url", archive.url, env=store.env if is_shared else {})
        stow(service, *sources).expect(200)
        await_deliveries(service, *["delivered"] * 3)
    for query, wanted in {
        "patient_id=A": [0, 1],
        "patient_id=%25": [],
        "patient_id=%3DZo%C3%A9'%25": [2],
        "accession_number=2": [1],
        "study_date=20240229": [1],
        "study_date=20240101-": [1, 2],
        "study_date=-20240229&patient_id=A": [0, 1],
        "patient_id=A&accession_number=3": [],
    }.items():
        uids = [sources[index].SOPInstanceUID for index in wanted]
        assert [row["instance_uid"] for row in table(service, query)] == uids, query
        assert len(service.get(f"/v1/images?{query}").expect(200).json()["items"]) == len(uids), query
    page, days = {"next": None}, []
    service.upload(encode(fundus(48, StudyDate="20230601")))
    while "next" in page:
        page = service.get("/v1/images?study_date=20230101-&limit=1" + f"&after={page['next']}" * bool(days)).json()
        days += [it["study_date"] for it in page["items"]]
    assert days == ["20240301", "20240229", "20230601", "20230105"]
    service.get("/v1/images?study_date=yesterday").expect(422)
    assert "patient_id" not in table(service)[0]
    rows = table(service, "include=patient_id")
    assert [row["patient_id"] for row in rows] == ["A", "A", "'=Zoé'%"]
    assert (rows[1]["study_uid"], rows[1]["study_date"]) == (sources[1].StudyInstanceUID, "20240229")

    # A client of 0.1.0 starts a tracing before it edits, and a grader need not.
    first, second = (f"/v1/images/{it['id']}/tracing" for it in service.items("/v1/images")[-2:])
    assert service.send("POST", first).expect(201).json()["revision"] == 1
    service.send("POST", first).expect(409)
    service.send("PATCH", second, {"edits": [{"op": "set-spacing", "x": 0.1}]}).expect(200)
    service.send("POST", second).expect(409)


def telling(**attributes):
    """Every attribute that this adds has the word SECRET, or the year 1957, in it."""
    data = fundus(96, PatientName="SECRET^Name", PatientBirthDate="19570304", AccessionNumber="SECRET1", **attributes)
    data.InstitutionName, data.ImageComments, data.DeviceSerialNumber = "SECRET2", "SECRET3", "SECRET4"
    data.private_block(0x0009, "SECRET5", create=True).add_new(1, "LO", "SECRET6")
    request = Dataset()
    request.RequestedProcedureID = "SECRET7"
    data.RequestAttributesSequence, data.file_meta.SourceApplicationEntityTitle = [request], "SECRET8"
    data.preamble = b"SECRET9".ljust(128)
    return data


def everything_kept(service):
    return b"".join(path.read_bytes() for path in [service.log, *service.data.rglob("*")] if path.is_file())


def test_deidentifying_stores_nothing_of_the_patient_and_gives_each_one_pseudonym(serve):
    service, plain = serve("--deidentify"), serve()
    sources = [telling(), telling(), telling(PatientID="OTHER-SECRET")]
    images = [service.send("POST", "/v1/images?name=SECRET.dcm", encode(sources[0])).expect(201).headers["Location"]]
    service.kill()
    service.start()
    stow(service, *sources).expect(200)
    images = [f"/v1/images/{it['id']}" for it in reversed(service.items("/v1/images"))]
    assert len(images) == 3
    reports = []
    for image in images:
        answer = service.send("POST", f"{image}/tracing").expect(201).json()
        reports.append(pydicom.dcmread(io.BytesIO(service.get(f"{image}/tracing?format=dicom-sr").body)))
    assert reports[0].PatientID == reports[1].PatientID != reports[2].PatientID
    assert reports[0].StudyInstanceUID != reports[1].StudyInstanceUID
    assert len(service.get(f"/v1/images?patient_id={PATIENT_ID}").json()["items"]) == 2
    assert answer["features"] == plain.send("POST", plain.upload(encode(sources[2])) + "/tracing").json()["features"]

    uids = [it[name].value for it in sources for name in ("StudyInstanceUID", "SeriesInstanceUID", "SOPInstanceUID")]
    marks = [mark.encode() for mark in ["SECRET", "19570304", "20240229", PATIENT_ID, *uids]]
    assert [mark for mark in marks if mark in everything_kept(service)] == []
    assert all(mark in everything_kept(plain) for mark in marks[:3])
    files = [pydicom.dcmread(path) for path in (service.data / "blobs").rglob("*") if path.is_file()]
    assert [it.PatientIdentityRemoved for it in files] == ["YES"] * 3
    assert all(np.array_equal(it.pixel_array, sources[0].pixel_array) for it in files)


def test_deidentifying_warns_of_text_in_the_pixels(serve):
    service, clean, written = serve("--deidentify"), fundus(600), fundus(600)
    picture = Image.fromarray(clean.pixel_array)
    ImageDraw.Draw(picture).text((6, 6), "DOE, JANE\n1957-03-04", "white", font_size=14)
    written.PixelData = picture.tobytes()
    for source, codes in [(clean, []), (written, ["burnt-in-text"]), (fundus(BurnedInAnnotation="YES"), None)]:
        warnings = service.get(service.upload(encode(source))).json().get("warnings", [])
        assert [it["code"] for it in warnings] == (["burnt-in-text"] if codes is None else codes)


def test_an_image_is_erased_once_the_pacs_has_its_report_and_not_before(serve):
    archive, source = Archive(), fundus()
    service = serve("--pacs-url", archive.url, "--erase-after-delivery")
    stow(service, source).expect(200)
    eventually("a try has failed", lambda: deliveries(service)[0].get("error"))
    [image] = service.items("/v1/images")
    with archive:
        eventually("it is erased", lambda: not service.items("/v1/images"))
        assert len(archive.files) == 2
        assert trail(service, image["id"])[-2:] == [("vesseltrack", "deliver"), ("vesseltrack", "erase")]
        eventually("its files are gone", lambda: not any(it.is_file() for it in (service.data / "blobs").rglob("*")))

        # The PACS forwards the whole study once more, our results too.
        stow(service, source, *archive.files).expect(200)
        eventually("it is erased again", lambda: len(archive.files) == 4 and not service.items("/v1/images"))
        assert len({it.SOPInstanceUID for it in archive.instances()}) == 2
