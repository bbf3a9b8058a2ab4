"""A grader works through a study, and the service keeps the corrections."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from .pictures import lone, png, turned_jpeg, upper


def tracing(service):
    return service.get(f"/v1/images/{service.items('/v1/images')[0]['id']}/tracing").expect(200).json()


def segments(answer):
    return {it["properties"]["segment"]: it for it in answer["features"] if "segment" in it["properties"]}


def saved(visit, service, revision):
    visit.until(f"revision {revision} is stored", lambda: tracing(service)["revision"] == revision)
    expect(visit.page.locator("#saved")).not_to_contain_text("not saved")
    return tracing(service)


def trace_eye(visit):
    visit.button("Trace whole eye").click()
    expect(visit.page.locator("#saved")).to_have_text("Automatic, saved")


def open_in_a_fresh_profile(service, visit_to, **options):
    visit = visit_to(service, **options)
    visit.page.locator("#images .open").first.click()
    expect(visit.page.locator("#corrections")).to_be_visible()
    return visit


def name_tree(visit, row, name):
    visit.rows.nth(row).click()
    visit.page.keyboard.press("r")
    visit.page.keyboard.type(f"{name}\n")


def test_a_flipped_kind_changes_the_avr_and_is_there_in_a_fresh_profile(service, visit_to):
    visit = visit_to(service)
    page, keyboard = visit.page, visit.page.keyboard
    visit.button("Sample retina").click()
    trace_eye(visit)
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


def test_vessels_are_deleted_added_moved_and_named_and_names_stay_text(service, visit):
    keyboard, on_lone = visit.page.keyboard, [(x, float(lone(x))) for x in (60, 180, 300)]
    trace_eye(visit)
    count = len(segments(tracing(service)))
    visit.click(on_lone[1])
    keyboard.press("Delete")
    left = segments(saved(visit, service, 2))
    assert len(left) == count - 1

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
        name_tree(visit, row, name)
        keyboard.press("Escape")
    saved(visit, service, 7)
    expect(visit.rows).to_contain_text(names)
    rows = csv.DictReader(io.StringIO(visit.download("CSV")[1].decode()))
    assert {row["name"] for row in rows} >= {names[0], "'=1+1"}

    visit.button("Trace whole eye").click()
    visit.button("Keep the corrections").click()
    assert tracing(service)["corrected"]


def test_edits_made_while_the_service_is_away_outlive_the_tab(service, visit_to):
    visit = visit_to(service, expected="Failed to load resource")
    visit.open()
    trace_eye(visit)
    service.kill()
    name_tree(visit, 0, "kept")
    expect(visit.page.locator("#notices")).to_contain_text("cannot be reached")
    expect(visit.page.locator("#saved")).to_have_text("1 not saved yet")
    expect(visit.rows.first).to_contain_text("kept")
    profile = visit.page.context
    visit.page.close()
    service.start()
    visit.page = profile.new_page()
    visit.page.goto(service.url)
    assert saved(visit, service, 2)["trees"][0]["name"] == "kept"


def test_a_conflict_is_shown_and_both_graders_keep_their_work(service, visit_to, visit):
    trace_eye(visit)
    other = open_in_a_fresh_profile(service, visit_to, expected="412")
    name_tree(visit, 0, "theirs")
    saved(visit, service, 2)
    name_tree(other, -1, "mine")
    expect(other.page.locator("#notices")).to_contain_text("Someone else has changed")
    expect(other.rows).to_contain_text(["theirs", "mine"])
    assert tracing(service)["revision"] == 2
    other.button("Add mine to theirs").click()
    trees = saved(other, service, 3)["trees"]
    assert [trees[0]["name"], trees[-1]["name"]] == ["theirs", "mine"]


def test_tracks_are_saved_into_an_empty_tracing(service, visit):
    visit.trace()
    visit.button("Save them in the tracing").click()
    expect(visit.page.locator("#saved")).to_have_text("Corrected and saved")
    assert len(segments(tracing(service))) == 1
    expect(visit.lines).to_have_count(0)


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
    table = csv.DictReader(io.StringIO(visit.download("the table")[1].decode()))
    assert [(row["name"], row["corrected"]) for row in table] == [(name, "false") for name in files]
