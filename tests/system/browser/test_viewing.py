"""Window and level, and the layout on small screens."""

import io

import numpy as np
import pytest
from harness.dicom import encode, fundus
from PIL import Image
from playwright.sync_api import expect

from .pictures import SEED, TIP, picture
from .stored import segments, tracing
from .visit import GREYS

CUT_OFF = """() => [...document.querySelectorAll("header *, footer *, aside, aside *")]
    .filter((it) => it.checkVisibility() && !it.closest("svg, #images, #title, select, input, bdi"))
    .filter((it) => {
        const [box, style] = [it.getBoundingClientRect(), getComputedStyle(it)];
        const isTooTall = style.overflowY === "hidden" && it.scrollHeight > it.clientHeight + 1;
        const isTooWide = it.clientWidth > 0 && it.scrollWidth > it.clientWidth + 1;
        return box.left < -1 || box.right > innerWidth + 1 || isTooWide || isTooTall;
    })
    .map((it) => it.id || it.outerHTML.slice(0, 80))"""


def narrow():
    """The test picture in 16 bits: 30,280 on a vessel's axis, and 30,800 on the background."""
    return 30_000 + 4 * np.asarray(picture()).astype("u2")


def greys(visit):
    """Of a vessel and of the background."""
    return visit.page.locator("#picture").evaluate(GREYS, [visit.screen(at) for at in [(180, 50), (180, 100)]])


def test_a_narrow_range_in_16_bits_is_seen_and_tracked_as_in_8(service, visit):
    visit.trace(SEED, TIP)
    [plain], file = segments(tracing(service)).values(), io.BytesIO()
    Image.fromarray(narrow()).save(file, "PNG")
    visit.open(file.getvalue(), "deep.png")
    vessel, background = greys(visit)
    assert background - vessel > 100
    visit.trace(SEED, TIP)
    [deep] = segments(tracing(service)).values()
    for name in ("length_px", "mean_width_px"):
        assert deep["properties"]["measurements"][name] == pytest.approx(
            plain["properties"]["measurements"][name], rel=0.03
        )


def test_the_window_starts_as_dicoms_and_follows_keys_and_drags(service, visit_to):
    visit, data = visit_to(service), fundus()
    del data.PlanarConfiguration
    data.set_pixel_data(narrow(), "MONOCHROME2", 16)
    data.WindowCenter, data.WindowWidth = 30_800, 2000
    visit.open(encode(data), "deep.dcm")
    page, reading = visit.page, visit.page.locator("#window")

    def shows(level, width):
        expected = [min(255, max(0, 255 * (0.5 + (value - level) / width))) for value in (30_300, 30_800)]
        expect(reading).to_have_text(f"Level {level}, width {width}")
        visit.until("the window is painted", lambda: greys(visit) == pytest.approx(expected, abs=12))

    shows(30_800, 2000)
    for key in "lcccc":
        page.keyboard.press(key)
    shows(30_600, 1000)
    page.mouse.move(600, 300)
    page.mouse.down(button="right")
    page.mouse.move(850, 300, steps=3)
    page.mouse.up(button="right")
    shows(30_600, 2000)
    visit.button("Window").click()
    page.mouse.move(600, 300)
    page.mouse.down()
    page.mouse.move(600, 350, steps=3)
    page.mouse.up()
    shows(31_000, 2000)
    visit.button("Reset the window").click()
    shows(30_800, 2000)
    expect(visit.button("Undo")).to_be_disabled()


def test_nothing_is_cut_off_on_a_laptop_or_a_tablet(serve, visit_to):
    service = serve("--api-keys", "clinic:secret")
    for width, height, has_touch in [(1366, 768, False), (1024, 768, False), (1024, 768, True), (768, 1024, True)]:
        visit = visit_to(service, expected="401", viewport={"width": width, "height": height}, has_touch=has_touch)
        visit.sign_in("secret")
        visit.button("Sample retina").click()
        if width == 1366:
            visit.trace_eye()
        visit.rows.first.click()
        visit.page.locator("#table .segment").first.click()
        visit.button("More numbers").click()
        visit.page.locator("#settings-panel summary").click()
        for tool in ("Add vessel", "Add vessel", "Calibrate"):
            visit.button(tool).click()
            assert visit.page.evaluate(CUT_OFF) == [], f"{width} x {height}"
        assert visit.page.evaluate("document.documentElement.scrollHeight") == height
