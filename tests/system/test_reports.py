"""The PDF and the Structured Report, as their readers take them."""

import subprocess

import numpy as np
import pytest
from harness.dicom import PATIENT_ID, checked, encode, fundus
from harness.pdf import text_of

#: DICOM allows 64 characters, but dciodvfy counts bytes.
NAMES = {
    "ISO_IR 192": "عبد الرحمن الحضرمي^أبو زيد",
    "\\ISO 2022 IR 87": "Yamada^Tarou=山田^太郎=やまだ^たろう",
    "ISO_IR 144": "Преображенская^Александра",
    "ISO_IR 100": "Müller-Ørsted^Zoé",
    "ISO_IR 126": "Δήμου^Ζωή",
    "ISO_IR 101": "Dvořáková^Růžena",
}


def traced(service, source, *edits):
    path = service.upload(encode(source)) + "/tracing"
    service.send("POST", path, {"subject": "retina"}).expect(201)
    if edits:
        service.send("PATCH", path, {"edits": list(edits)}).expect(200)
    return path


def report_of(service, path, source, scratch):
    return checked(service.get(f"{path}{'&' if '?' in path else '?'}format=dicom-sr").expect(200).body, source, scratch)


def groups(report):
    [found] = [it for it in report.ContentSequence if it.ConceptNameCodeSequence[0].CodeValue == "126010"]
    return [it for it in found.ContentSequence if it.ValueType == "CONTAINER"]


def coordinates(item):
    return [np.reshape(it.value, (-1, 2)) for it in item.iterall() if it.keyword == "GraphicData"]


@pytest.mark.parametrize("character_set", NAMES)
def test_names_in_any_script_are_written_as_they_are(serve, tmp_path, character_set):
    service, name = serve(), NAMES[character_set]
    source = fundus(200, SpecificCharacterSet=character_set.split("\\"), PatientName=name)
    path = traced(service, source, {"op": "set-name", "tree": 0, "name": "вена 静脈"})
    source.SpecificCharacterSet = "ISO_IR 192"
    report = report_of(service, path, source, tmp_path)
    assert report.PatientName == name
    assert "вена 静脈" in [it.value for it in report.iterall() if it.keyword == "TextValue"]
    letters = {letter for letter in name if letter.isalpha()}
    assert letters <= set(text_of(service.get(f"{path}?format=pdf").expect(200).body))


def test_the_pdf_is_one_page_with_all_that_a_reader_needs(serve, tmp_path):
    service, source = serve(), fundus(600)
    path = traced(service, source, {"op": "set-name", "tree": 0, "name": "a"}, {"op": "verify"})
    answer, reply = service.get(path).json(), service.get(f"{path}?format=pdf").expect(200)
    assert reply.headers["Content-Type"] == "application/pdf"
    assert reply.body == service.get(f"{path}?format=pdf").body
    text, [eye] = " ".join(text_of(reply.body).split()), answer["eyes"]
    wanted = ["Müller-Ørsted", PATIENT_ID, "2024-02-29", "not a medical device", "Corrected", "Verified", "µm"]
    wanted += [f"{number:.3f}" for number in (eye["measurements"]["avr"], *eye["intervals"]["avr"])]
    wanted += [answer["provenance"]["version"], *answer["provenance"]["networks"].values()]
    assert [it for it in wanted if it.lower() not in text.lower()] == []
    images = subprocess.run(["pdfimages", "-list", "-"], input=reply.body, capture_output=True, check=True).stdout
    assert b"image" in images.splitlines()[-1]


def test_the_report_opens_with_the_eye_and_is_verified_until_the_next_edit(serve, tmp_path):
    service, source = serve(), fundus(600)
    path = traced(service, source, {"op": "verify"})
    service.send("PATCH", path, {"edits": [{"op": "set-name", "tree": 0, "name": "a"}]}).expect(200)
    reports = [report_of(service, f"{path}?revision={number}", source, tmp_path) for number in (1, 2, 3)]
    assert [it.VerificationFlag for it in reports] == ["UNVERIFIED", "VERIFIED", "UNVERIFIED"]
    assert ["verified" in service.get(f"{path}?revision={n}").json() for n in (1, 2, 3)] == [False, True, False]
    assert groups(reports[0])[0].ContentSequence[0].TextValue.startswith("eye")


def test_every_group_has_coordinates_and_all_lie_in_the_image(serve, tmp_path):
    service, source = serve(), fundus(600)
    at_the_edge = traced(service, source, {"op": "set-disc", "x": 4, "y": 590, "radius": 50})
    cropped = fundus(600)
    cropped.set_pixel_data(np.ascontiguousarray(source.pixel_array[170:420, 260:560]), "RGB", 8)
    without_disc = traced(service, cropped)
    assert not service.get(without_disc).json()["eyes"][0].get("disc")
    for path, image in [(at_the_edge, source), (without_disc, cropped)]:
        report = report_of(service, path, image, tmp_path)
        assert all(coordinates(group) for group in groups(report))
        points = np.concatenate(coordinates(report))
        assert (points >= 0).all() and (points <= [image.Columns, image.Rows]).all()
