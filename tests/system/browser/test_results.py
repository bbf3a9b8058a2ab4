"""The whole eye, layers, downloads, and what outlives a reload."""

import csv
import io
import json
import subprocess

from harness.client import eventually
from harness.service import ROOT, environment
from PIL import Image
from playwright.sync_api import expect
from pydicom import dcmread

from .pictures import HEIGHT, WIDTH, lone, lower
from .stored import names, segments


def test_the_sample_eye_is_traced_shown_in_layers_downloaded_and_kept(service, visit_to):
    visit = visit_to(service)
    page = visit.page
    visit.button("Sample retina").click()
    visit.button("Trace whole eye").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(visit.rows.first).to_contain_text("Tree")

    name, file = visit.download("GeoJSON")
    trees = json.loads(file)["trees"]
    assert name == "retina-tracing.geojson"
    assert visit.rows.count() == len(trees) > 1
    colours = page.locator("#trees > g").evaluate_all("trees => trees.map(tree => tree.getAttribute('color'))")
    assert colours == [{"artery": "#e1001e", "vein": "#3ca0ff"}[tree["kind"]] for tree in trees]
    expect(visit.rows.first).to_contain_text(trees[0]["kind"])
    expect(page.get_by_label("Side", exact=True)).to_have_value("left")
    expect(page.locator("#numbers")).to_contain_text(f"{json.loads(file)['eyes'][0]['measurements']['avr']:.4f}"[:3])
    expect(page.locator("#anatomy :is(.disc, .zone, .fovea, .used)")).to_have_count(6)
    visit.rows.first.click()
    expect(page.locator("#table .segment")).to_have_count(trees[0]["segments"])

    for layer, drawn in [("Widths", "#widths path"), ("Junctions", "#junctions .bifurcation")]:
        expect(page.locator(drawn)).to_have_count(0)
        page.get_by_label(layer, exact=False).check()
        expect(page.locator(drawn).first).to_be_visible()

    def centre():
        read = "canvas => [...canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data]"
        return page.locator("#picture").evaluate(read)

    for layer in ("Red-free", "Cost map"):
        before = centre()
        page.get_by_label(layer).check()
        eventually(f"{layer} is painted", lambda old=before: (new := centre()) != old and len(set(new[:3])) == 1)

    page.reload()
    expect(visit.rows).to_have_count(len(trees))
    assert service.items("/v1/images")[0]["tracing"]["revision"] == 1


def test_tracing_the_whole_eye_can_be_cancelled(visit):
    held = []
    visit.page.route("**/tracing", lambda route: held.append(route))
    visit.button("Trace whole eye").click()
    visit.until("the request is on its way", lambda: held)
    with visit.page.expect_event("requestfailed"):
        visit.button("Cancel").click()
    expect(visit.button("Trace whole eye")).to_be_enabled()


def test_tracks_outlive_a_reload_and_are_downloaded_together(service, visit_to):
    visit = visit_to(service, permissions=["clipboard-read", "clipboard-write"])
    visit.open()
    visit.trace()
    visit.drag((180, 50), (180, 140))
    visit.trace((60, float(lone(60))), (300, float(lone(300))))
    visit.page.reload()
    visit.settle(2)
    assert visit.gap(lower, visit.lines.first) < 1.5

    answer = json.loads(visit.download("GeoJSON")[1])
    features, called = list(segments(answer).values()), ["Track 1", "Track 2"]
    assert names(answer) == called
    rows = csv.DictReader(io.StringIO(visit.download("CSV")[1].decode()))
    lengths = [feature["properties"]["measurements"]["length_px"] for feature in features]
    assert [(row["name"], float(row["length_px"])) for row in rows] == list(zip(called, lengths, strict=True))

    nodes = [line.split() for line in visit.download("SWC")[1].decode().splitlines() if line[0] != "#"]
    first, second = (len(feature["geometry"]["coordinates"]) for feature in features)
    assert [int(node[0]) for node in nodes] == list(range(1, first + second + 1))
    assert [int(node[6]) for node in nodes] == [-1, *range(1, first), -1, *range(first + 1, first + second)]
    assert Image.open(io.BytesIO(visit.download("PNG")[1])).size == (WIDTH, HEIGHT)
    expect(visit.button("Download DICOM report")).to_be_disabled()

    visit.button("Copy as curl").click()
    expect(visit.page.locator("#notices")).to_contain_text("clipboard")
    command = visit.page.evaluate("navigator.clipboard.readText()")
    fetched = subprocess.run(["sh", "-c", command], env=environment(), capture_output=True, check=True).stdout
    assert json.loads(fetched) == answer


def test_a_dicom_image_gives_millimetres_and_a_report(service, visit_to):
    visit = visit_to(service)
    visit.page.get_by_text("Next upload").click()
    visit.page.get_by_label("Pixel size, mm").fill("0,01")
    visit.open((ROOT / "tests/files/samples/grey/monochrome1.dcm").read_bytes(), "scan.dcm")
    visit.trace((150, 120), (210, 120))
    expect(visit.page.locator("#table thead")).to_contain_text("mm")
    visit.drag((180, 120), (180, 135))
    name, file = visit.download("DICOM report")
    items = [it for it in dcmread(io.BytesIO(file)).iterall() if it.keyword in ("GraphicType", "TextValue")]
    assert name == "scan-tracing.dcm"
    values = [it.value for it in items]
    assert (values.count("POLYLINE"), "Track 1" in values) == (1, True)
