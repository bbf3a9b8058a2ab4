"""A run of X-ray frames: stepping through it, its narrowing, and a catheter's size."""

import re

from harness.angiograms import FILLING, run
from harness.dicom import encode
from playwright.sync_api import expect

from .stored import saved


def test_a_run_opens_at_its_best_frame_and_shows_its_narrowing_in_millimetres(service, visit_to):
    visit = visit_to(service)
    page, best = visit.page, FILLING.index(1)
    visit.pick(encode(run()), "run.dcm")
    expect(page.locator("#frame-name")).to_have_text(f"Frame {best} of 0 to 6, the best")
    visit.button("Previous frame").click()
    expect(page.locator("#frame-name")).to_have_text(f"Frame {best - 1} of 0 to 6")
    assert [image["frame"] for image in service.items("/v1/images")] == [best]
    visit.button("Use this frame").click()
    expect(page.locator("#title")).to_contain_text(f"run (frame {best - 1}).dcm")
    visit.find_picture(240, 160)

    page.locator("#trace-eye").click()
    expect(page.locator("#numbers")).to_contain_text("Whole picture")
    expect(page.locator("#narrowings text")).to_have_text(re.compile(r"(5[3-9]|6[0-7])%"))
    visit.click((60, 80))
    expect(page.locator("#plot :is(.narrowing, .reference, .percent)")).to_have_count(3)
    page.mouse.move(*visit.screen((120, 80)))
    expect(page.locator("#profile-reading")).to_contain_text(re.compile(r"\b[45]\.\d+ px wide"))

    visit.button("Calibrate").click()
    visit.click((40, 74))
    visit.click((40, 86))
    page.locator("#ruler-length").fill("7,2")
    page.locator("#ruler-unit").select_option("french")
    visit.button("Set the size").click()
    expect(page.locator("#plot")).to_contain_text("mm")
    tracing = saved(visit, service, 2)
    assert abs(tracing["measurements"]["length_mm"] / tracing["measurements"]["length_px"] - 0.2) < 0.01
