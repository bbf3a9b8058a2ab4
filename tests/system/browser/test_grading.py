"""A grader works through a study, and the service keeps the corrections."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from .pictures import lone, png, turned_jpeg, upper
from .stored import saved, segments, tracing


def open_in_a_fresh_profile(service, visit_to, **options):
    visit = visit_to(service, **options)
    visit.page.locator("#images .open").first.click()
    expect(visit.rows.first).to_be_visible()
    return visit


def test_a_flipped_kind_changes_the_avr_and_is_there_in_a_fresh_profile(service, visit_to):
    visit = visit_to(service)
    page, keyboard = visit.page, visit.page.keyboard
    visit.button("Sample retina").click()
    visit.trace_eye()
    first, avr = tracing(service), page.locator("#numbers dd").first
    before = avr.inner_text()

    keyboard.press("u")
    behind = [segments(first)[number]["properties"] for number in first["eyes"][0]["calibre_segments"]]
    doubt = min(behind, key=lambda it: it["kind_confidence"])
    expect(page.locator("#table [aria-current=true]")).to_contain_text(f"Seg. {doubt['segment']}")
    keyboard.press("Shift+K")
    second = saved(visit, service, 2)
    assert segments(second)[doubt["segment"]]["properties"]["kind"] != doubt["kind"]
    expect(avr).not_to_have_text(before)
    after = avr.inner_text()

    keyboard.press("Control+z")
    expect(avr).to_have_text(before)
    assert saved(visit, service, 3)["features"] == first["features"]
    keyboard.press("Control+y")
    assert saved(visit, service, 4)["features"] == second["features"]

    other = open_in_a_fresh_profile(service, visit_to)
    expect(other.page.locator("#numbers dd").first).to_have_text(after)
    expect(other.page.locator("#images li")).to_contain_text("corrected")

    other.find_picture(1411, 1411)
    x, y, radius = second["eyes"][0]["disc"].values()
    other.drag((x, y), (x + 20, y - 10))
    other.drag((x + 20 + radius, y - 10), (x + 35 + radius, y - 10))
    other.page.get_by_label("Millimetres a pixel").fill("0.009")
    other.page.keyboard.press("Enter")
    [eye] = saved(other, service, 7)["eyes"]
    assert list(eye["disc"].values()) == pytest.approx([x + 20, y - 10, radius + 15], abs=3)
    assert eye["micrometres_from"] == "pixel-spacing"
    expect(other.page.locator("#table thead")).to_contain_text("mm")
    low, high = eye["intervals"]["avr"]
    shown = other.page.locator("#numbers .interval").first.inner_text().split("\N{EN DASH}")
    assert [float(end) for end in shown] == pytest.approx([low, high], abs=0.006)

    x, y = eye["fovea"].values()
    other.drag((x, y), (x + 30, y + 20))
    other.page.get_by_label("Side", exact=True).select_option("right")
    [eye] = saved(other, service, 9)["eyes"]
    assert (list(eye["fovea"].values()), eye["side"]) == (pytest.approx([x + 30, y + 20], abs=3), "right")
    expect(page.get_by_label("Side", exact=True)).to_have_value("right", timeout=10_000)


def test_vessels_are_deleted_added_moved_and_named_and_names_stay_text(service, visit):
    keyboard, on_lone = visit.page.keyboard, [(x, float(lone(x))) for x in (60, 180, 300)]
    visit.trace_eye()
    count = len(segments(tracing(service)))
    visit.click(on_lone[1])
    keyboard.press("Delete")
    left = segments(saved(visit, service, 2))
    assert len(left) == count - 1

    keyboard.press("v")
    visit.click(on_lone[0])
    visit.click(on_lone[2])
    [(number, added)] = [it for it in segments(saved(visit, service, 3)).items() if it[0] not in left]
    assert all(abs(y - lone(x)) < 1.5 for x, y in added["geometry"]["coordinates"])

    visit.click(on_lone[1])
    keyboard.press("p")
    visit.click((120, float(upper(120))))
    assert segments(saved(visit, service, 4))[number]["properties"]["parent"] in left
    keyboard.press("Shift+P")
    assert segments(saved(visit, service, 5))[number]["geometry"] == added["geometry"]

    keyboard.press("Escape")
    names = ["<script>alert(1)</script>", "=1+1"]
    for row, name in zip((0, -1), names, strict=True):
        visit.name(row, name)
    saved(visit, service, 7)
    expect(visit.rows).to_contain_text(names)
    rows = csv.DictReader(io.StringIO(visit.download("CSV")[1].decode()))
    assert {row["name"] for row in rows} >= {names[0], "'=1+1"}

    visit.button("Trace anew").click()
    visit.button("Keep the corrections").click()
    assert tracing(service)["corrected"]


def test_a_dropped_study_is_traced_walked_through_by_key_and_downloaded(service, visit_to):
    visit, files = visit_to(service), {"a.png": png(), "b.jpg": turned_jpeg(), "c.png": png(2)}
    page = visit.page
    page.set_input_files("#file", [{"name": name, "mimeType": "", "buffer": file} for name, file in files.items()])
    expect(page.locator("#images li")).to_contain_text(["automatic"] * 3)
    for key, name in [("n", "b.jpg"), ("n", "a.png"), ("b", "b.jpg")]:
        page.keyboard.press(key)
        expect(page.locator("#title")).to_contain_text(name)
    expect(visit.rows.first).to_contain_text("Tree")
    assert json.loads(visit.download("GeoJSON")[1])["revision"] == 1
    table = csv.DictReader(io.StringIO(visit.download("the table")[1].decode("utf-8-sig")))
    assert [(row["name"], row["corrected"]) for row in table] == [(name, "false") for name in files]


def test_the_table_accounts_for_every_file_and_says_what_blocks_it(service, visit_to):
    visit = visit_to(service, expected="Failed to load resource")
    page, files = visit.page, {"Zoë, left.png": png(), "=copy.png": png(), "letter.png": b"Dear colleague"}
    page.set_input_files("#file", [{"name": name, "mimeType": "", "buffer": file} for name, file in files.items()])
    expect(visit.rows.first).to_contain_text("Tree")
    page.route("**/tracing", lambda route: route.abort() if route.request.method == "PATCH" else route.continue_())
    visit.name(0, "waiting")
    visit.open(png(2), "untraced.png")
    visit.button("Download the table").click()
    expect(page.locator("#notices")).to_contain_text("an edit to Zoë, left.png is not saved yet")
    visit.button("Go there").click()
    expect(page.locator("#title")).to_contain_text("Zoë")
    page.unroute("**/tracing")

    page.reload()
    expect(page.locator("#strays")).to_contain_text("2 not in this list")
    file = visit.download("the table")[1]
    assert file.startswith(b"\xef\xbb\xbfname,")
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(file.decode("utf-8-sig")))}
    assert list(rows) == ["Zoë, left.png", "untraced.png", "'=copy.png", "letter.png"]
    assert [row["corrected"] for row in rows.values()] == ["true", "", "", ""]
    assert [row["error"] for row in rows.values()][:3] == ["", "not traced yet", "the same picture as Zoë, left.png"]
    assert rows["letter.png"]["error"]
