"""Angiograms: which frame of a run is traced, millimetres in the patient, and narrowings in the report."""

import io

import highdicom
import numpy as np
import pytest
from harness.angiograms import DIAMETER, FILLING, PERCENT, run
from harness.client import eventually
from harness.dicom import checked, encode, stow
from harness.pacs import mock_pacs
from PIL import Image

BEST = FILLING.index(1)
CLICK = {"seeds": [[10, 80]], "tips": [[230, 80]]}


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def test_an_upload_is_frame_0_and_another_frame_needs_no_second_upload(serve):
    service, file = serve(), encode(run())
    image = service.upload(file)
    first = service.get(image).json()
    assert (first["frame"], first["frames"], first["best_frame"]) == (0, len(FILLING), BEST)

    def darkest(query):
        return np.asarray(Image.open(io.BytesIO(service.get(f"{image}/preview.png{query}").expect(200).body))).min()

    assert darkest(f"?frame={BEST}") < darkest("") - 30
    assert len(service.items("/v1/images")) == 1

    best = service.send("POST", f"{image}/frames/{BEST}").expect(201).json()
    assert service.send("POST", f"/v1/images?frame={BEST}", file).expect(200).json() == best
    assert service.send("POST", f"{image}/frames/0").expect(200).json() == first
    for wrong in (len(FILLING), -1, "last"):
        assert "frame" in service.send("POST", f"{image}/frames/{wrong}").expect(422).json()["detail"]
    service.send("DELETE", image).expect(204)
    answer = service.send("POST", f"/v1/images/{best['id']}/tracks", CLICK).expect(200).json()
    assert answer["parameters"]["frame"] == BEST


@pytest.mark.parametrize(("stated", "wanted"), [(None, BEST), (4, 3), (99, BEST)])
def test_auto_takes_the_representative_frame_or_else_the_best_filled(serve, stated, wanted):
    service, file = serve(), encode(run(RepresentativeFrameNumber=stated))
    for query, frame in [("", wanted), ("?keep=false", wanted), ("?frame=5", 5)]:
        answer = service.send("POST", f"/v1/auto{query}", file).expect(200).json()
        assert answer["parameters"]["frame"] == frame
        assert answer["measurements"]["stenosis_percent"] == pytest.approx(PERCENT, abs=7)


def test_the_pacs_gets_the_narrowing_of_the_best_frame_in_estimated_millimetres(serve, tmp_path):
    source = run(ImagerPixelSpacing=[0.3, 0.3], DistanceSourceToDetector=1200, DistanceSourceToPatient=800)
    with mock_pacs() as pacs:
        service = serve("--pacs-url", pacs.url)
        stow(service, source).expect(200)
        [request] = eventually("the report arrives", lambda: pacs.received)
    report = checked(request.files[0], source, tmp_path)
    groups = highdicom.sr.ComprehensiveSR.from_dataset(report).content.get_image_measurement_groups()
    [narrowing] = [group for group in groups if "narrowing" in group.tracking_identifier]
    numbers = {(it.name.meaning, it.unit.value): it for it in narrowing.get_measurements()}
    assert numbers["Lumen Diameter Stenosis", "%"].value == pytest.approx(PERCENT, abs=7)
    assert numbers["Reference width", "mm"].value == pytest.approx(0.2 * DIAMETER, rel=0.08)
    [place] = numbers["Lumen Diameter Stenosis", "%"][0].ContentSequence
    assert place.value[0] == pytest.approx([120, 80], abs=3)
    assert place.ContentSequence[0].ReferencedSOPSequence[0].ReferencedFrameNumber == BEST + 1
    assert any("spacing-estimated" in item.value for item in report.iterall() if item.keyword == "TextValue")

    stow(service, source).expect(200)
    [image] = service.items("/v1/images")
    assert image["pixel_spacing_estimated"]


def test_a_catheter_of_known_size_replaces_the_estimate(serve):
    service = serve()
    file = encode(run((1,), ImagerPixelSpacing=[0.3, 0.3], EstimatedRadiographicMagnificationFactor=1.5))
    tracing = f"{service.upload(file)}/tracing"
    first = service.send("POST", tracing).expect(201).json()
    assert "spacing-estimated" in codes(first)
    assert first["measurements"]["length_mm"] == pytest.approx(0.2 * first["measurements"]["length_px"], rel=1e-3)

    def calibrate(to, millimetres=2):
        edit = {"op": "calibrate", "from": [10, 10], "to": to, "millimetres": millimetres}
        return service.send("PATCH", tracing, {"edits": [edit]})

    for wrong in (calibrate([10, 10]), calibrate([10, 999]), calibrate([13, 14], 0)):
        wrong.expect(422)
    second = calibrate([13, 14]).expect(200).json()
    assert "spacing-estimated" not in codes(second)
    assert second["measurements"]["length_mm"] == pytest.approx(0.4 * first["measurements"]["length_px"], rel=1e-3)


def test_a_run_of_300_large_frames_stays_inside_the_memory_budget(serve):
    budget, filling = 768, np.exp(-(((np.arange(300) - 137) / 40) ** 2))
    service = serve("--memory-mb", str(budget), "--max-body-mb", "400")
    image = service.upload(encode(run(filling, (1024, 1024))))
    best = service.get(image).json()["best_frame"]
    assert abs(best - 137) <= 8
    for frame in (20, 200):
        service.get(f"{image}/preview.png?frame={frame}").expect(200)
    other = service.send("POST", f"{image}/frames/{best}").expect(201).headers["Location"]
    service.send("POST", f"{other}/trees", {"strategy": "auto"}).expect(200)
    assert service.memory_mb("VmHWM") < budget
