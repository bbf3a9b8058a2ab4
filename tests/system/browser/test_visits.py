"""Comparing two visits on the page."""

import numpy as np
from harness.client import eventually
from harness.dicom import encode, fundus
from harness.pdf import text_of
from PIL import Image, ImageOps
from playwright.sync_api import expect

from .visit import SCREEN_POINTS

#: The mean difference in green between the two canvases, in their middle.
DIFFERENCE = """() => {
    const [one, other] = [...document.querySelectorAll("#visits canvas")]
        .map((it) => it.getContext("2d").getImageData(150, 150, 260, 260).data);
    return one.reduce((sum, value, at) => sum + (at % 4 === 1) * Math.abs(value - other[at]), 0) / 260 ** 2;
}"""


def visit_of(day, change=lambda it: it, **attributes):
    data = fundus(560, StudyDate=day, **attributes)
    data.PixelData = np.asarray(change(Image.fromarray(data.pixel_array))).tobytes()
    del data.PixelSpacing
    return encode(data)


def test_the_earlier_visit_is_offered_and_shown_under_one_pan_and_zoom(service, visit_to):
    files = [
        visit_of("20220301", lambda it: it.rotate(12, Image.BICUBIC)),
        visit_of("20230301", ImageOps.mirror, ImageLaterality="R"),
        visit_of("20230401", PatientID="another"),
        visit_of("20240229"),
    ]
    for file in files:
        service.send("POST", service.upload(file) + "/tracing").expect(201)
    visit = visit_to(service)
    page = visit.page
    page.locator("#images .open").first.click()
    visit.button("Compare with the visit of 2022-03-01").click()
    expect(page.locator("#visits-changes")).to_contain_text("Vein width")
    expect(page.locator("#visit-before figcaption")).to_contain_text("Before: 2022-03-01")
    assert page.evaluate(DIFFERENCE) < 1

    def sheets():
        frames = [page.locator(f"#visit-{side}") for side in ("before", "after")]
        boxes = [(it.bounding_box(), it.locator("canvas").bounding_box()) for it in frames]
        return [[round(inner["x"] - outer["x"]), round(inner["y"]), round(inner["width"])] for outer, inner in boxes]

    fitted = sheets()
    page.mouse.move(200, 300)
    page.mouse.wheel(0, -200)
    page.mouse.down()
    page.mouse.move(240, 330)
    page.mouse.up()
    eventually("it zooms", lambda: sheets()[0][2] > fitted[0][2])
    assert sheets()[0] == sheets()[1]
    visit.button("Fit both").click()

    page.mouse.click(*page.locator("#visit-after path.same").first.evaluate(SCREEN_POINTS)[50])
    expect(page.locator("#visits-plot :is(.before, .after)")).to_have_count(2)
    expect(page.locator("#visits-stage .chosen")).to_have_count(2)
    page.get_by_label("Flicker").check()
    for opacity in ("0", "1"):
        expect(page.locator("#visit-after")).to_have_css("opacity", opacity)
    assert "Vein width" in text_of(visit.download("the comparison as PDF")[1])

    page.get_by_label("The other image").select_option(index=3)
    expect(page.locator("#visits-status")).to_contain_text("a left eye and the other a right eye")
