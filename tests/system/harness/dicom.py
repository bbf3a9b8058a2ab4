"""DICOM instances, STOW-RS bodies, and checks of the objects that come back."""

import io
import subprocess
from pathlib import Path
from typing import Any

import highdicom
import numpy as np
import pydicom
from PIL import Image
from pydicom import Dataset, uid
from pydicom.sr.codedict import codes

from .client import Client, Reply
from .service import ROOT

PATIENT_NAME, PATIENT_ID = "Müller-Ørsted^Zoé", "MRN-7741-Q"
#: Millimetres from row to row, then from column to column.
SPACING = (0.04, 0.05)
#: As long as Orthanc's, which is longer than RFC 2046 allows.
BOUNDARY = "b" * 73


def fundus(side: int = 96, **attributes: Any) -> Dataset:
    """A new Ophthalmic Photography instance of the sample retina, in a study of its own."""
    data = Dataset()
    data.file_meta = pydicom.FileMetaDataset()
    data.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    data.SOPClassUID, data.Modality = uid.OphthalmicPhotography8BitImageStorage, "OP"
    data.StudyInstanceUID, data.SeriesInstanceUID = uid.generate_uid(None), uid.generate_uid(None)
    data.SpecificCharacterSet, data.PatientName, data.PatientID = "ISO_IR 100", PATIENT_NAME, PATIENT_ID
    data.StudyDate, data.StudyTime, data.StudyID, data.ImageLaterality = "20240229", "101500", "7", "L"
    data.PixelSpacing = list(SPACING)
    data.set_pixel_data(np.asarray(Image.open(ROOT / "assets/retina.jpg").resize((side, side - 8))), "RGB", 8)
    data.update(attributes)
    return data


def encode(data: Dataset) -> bytes:
    data.save_as(file := io.BytesIO(), enforce_file_format=True)
    return file.getvalue()


def stow(
    client: Client, *parts: Dataset | bytes, path: str = "/dicomweb/studies", headers: dict[str, str] | None = None
) -> Reply:
    """Sends as Orthanc does: nothing quoted, and no line ending after the last boundary."""
    head = f"--{BOUNDARY}\r\nContent-Type: application/dicom\r\n\r\n".encode()
    body = b"".join(head + (part if isinstance(part, bytes) else encode(part)) + b"\r\n" for part in parts)
    content_type = {"Content-Type": f"multipart/related; type=application/dicom; boundary={BOUNDARY}"}
    return client.send("POST", path, body + f"--{BOUNDARY}--".encode(), content_type | (headers or {}))


def checked(file: bytes, source: Dataset, scratch: Path) -> Dataset:
    """A result, once it is found valid, in its source's patient and study, and marked as research."""
    (path := scratch / "result.dcm").write_bytes(file)
    findings = subprocess.run(["dciodvfy", path], capture_output=True, text=True, errors="replace", check=False).stderr
    assert any(kind in findings for kind in ("ComprehensiveSR", "SCImage", "EncapsulatedPDF")), findings
    assert not [line for line in findings.splitlines() if line.startswith("Error")], findings
    result = pydicom.dcmread(path)
    for keyword in ("SpecificCharacterSet", "PatientName", "PatientID", "StudyInstanceUID", "StudyDate"):
        assert result.get(keyword) == source.get(keyword), keyword
    assert result.SeriesInstanceUID != source.SeriesInstanceUID
    assert result.ContentQualification == "RESEARCH"
    assert "research" in result.SeriesDescription
    return result


def assert_report_has_the_lines(report: Dataset, geojson: Any, source: Dataset, unit: str = "mm") -> None:
    lines = [feature for feature in geojson["features"] if feature["geometry"]["type"] == "LineString"]
    content: Any = highdicom.sr.ComprehensiveSR.from_dataset(report).content
    everything = content.get_image_measurement_groups()
    groups = [group for group in everything if not group.tracking_identifier.startswith("eye ")]
    assert len({group.tracking_uid for group in everything}) == len(groups) + len(geojson.get("eyes", []))
    assert len(groups) == len(lines) > 0
    for group, line in zip(groups, lines, strict=True):
        [length] = group.get_measurements(name=codes.SCT.Length)
        [path] = length[0].ContentSequence
        assert (path.GraphicType, path.name.value) == ("POLYLINE", "121055")
        assert path.ContentSequence[0].referenced_sop_instance_uid == source.SOPInstanceUID
        np.testing.assert_allclose(path.value, line["geometry"]["coordinates"], atol=1e-3)
        assert length.value == line["properties"]["measurements"][f"length_{unit}"]
        assert length.unit.value == {"mm": "mm", "px": "{pixels}"}[unit]
        steps = np.diff(path.value, axis=0) * (SPACING[::-1] if unit == "mm" else 1)
        np.testing.assert_allclose(np.hypot(*steps.T).sum(), length.value, rtol=0.02, atol=0.02)
