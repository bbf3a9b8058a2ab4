"""Drawing and correcting tracks."""

import pytest
from playwright.sync_api import expect

from .pictures import BARE, SEED, TIP, lone, lower, png, turned_jpeg, upper
from .stored import names, saved, segments

TOP, BOTTOM = (180, 50), (180, 140)


def on(vessel, x):
    return x, float(vessel(x))


@pytest.mark.parametrize(
    ("file", "density"),
    [(png, 1), (turned_jpeg, 1), (lambda: png(10), 2)],
    ids=["plain", "exif-rotated", "8 megapixels on a dense screen"],
)
def test_two_clicks_give_a_line_on_the_vessel_also_after_zooming(service, visit_to, file, density):
    visit = visit_to(service, device_scale_factor=density)
    visit.open(file())
    assert visit.page.locator("#picture").evaluate("canvas => canvas.width / canvas.clientWidth") == density
    visit.trace()
    assert visit.gap(upper) < 1.5
    assert max(visit.greys_under_track()) < 120

    visit.zoom_in()
    assert visit.gap(upper) < 1.5
    visit.trace(on(lower, 120), on(lower, 250))
    assert visit.gap(lower) < 1.5

    zoom = visit.page.locator("#zoom").inner_text()
    visit.page.mouse.wheel(0, -400)
    expect(visit.page.locator("#zoom")).not_to_have_text(zoom)
    visit.drag((180, 100), (230, 90))
    assert max(visit.greys_under_track()) < 120


def test_the_live_wire_has_one_preview_in_flight_and_drops_stale_answers(visit):
    page, held = visit.page, []
    page.route("**/tracks", lambda route: held.append(route))

    def request(number):
        visit.until(f"preview {number} is asked for", lambda: len(held) > number)
        return held[number].request.post_data_json

    visit.click(SEED)
    page.mouse.move(*visit.screen(TOP), steps=10)
    assert request(0)["resume"] is True
    assert len(held) == 1
    held[0].continue_()
    assert request(1)["tips"][0] == pytest.approx(TOP, abs=0.5)
    with page.expect_response("**/tracks"):
        held[1].continue_()
    page.mouse.move(*visit.screen(TIP))
    assert request(2)["tips"][0] == pytest.approx(TIP, abs=0.5)
    assert visit.gap(upper, page.locator("#wire .line")) < 1.5

    with page.expect_event("requestfailed"):
        page.keyboard.press("Escape")
    expect(page.locator("#wire .line, #handles circle")).to_have_count(0)


def test_a_dragged_waypoint_reroutes_the_track_and_can_be_undone_and_deleted(visit):
    keyboard = visit.page.keyboard
    visit.trace()
    visit.drag(TOP, BOTTOM)
    visit.settle()
    assert visit.gap(lower) < 1.5

    keyboard.press("Control+z")
    visit.settle()
    assert visit.gap(upper) < 1.5
    visit.button("Redo").click()
    visit.settle()
    assert visit.gap(lower) < 1.5

    visit.click(BOTTOM)
    keyboard.press("Delete")
    visit.settle()
    assert visit.gap(upper) < 1.5

    visit.drag(TIP, on(lower, 200))
    visit.settle()
    assert visit.gap(lower) < 1.5

    for _ in range(4):
        visit.button("Undo").click()
    expect(visit.lines).to_have_count(0)
    expect(visit.button("Undo")).to_be_disabled()


def test_a_track_is_stored_as_it_is_made_with_its_waypoint_its_name_and_millimetres(service, visit_to, visit):
    visit.trace()
    visit.drag(TOP, BOTTOM)
    visit.name(0, "the lower way")
    visit.page.get_by_label("Millimetres a pixel").fill("1,5")
    visit.page.keyboard.press("Enter")
    stored = saved(visit, service, 5)
    [track] = segments(stored).values()
    assert names(stored) == ["the lower way"]
    assert track["properties"]["track"]["via"] == [pytest.approx(BOTTOM, abs=0.6)]
    assert stored["pixel_spacing_mm"] == {"x": 1.5, "y": 1.5}
    length = track["properties"]["measurements"]["length_px"]
    assert float(visit.rows.first.locator("td").first.inner_text()) == pytest.approx(1.5 * length, abs=0.1)

    other = visit_to(service)
    other.page.locator("#images .open").click()
    other.settle()
    other.find_picture()
    expect(other.page.locator("#handles circle")).to_have_count(3)
    other.drag(TIP, on(lower, 250))
    assert names(saved(other, service, 6)) == ["the lower way"]
    other.button("Join to trees").click()
    assert ["track" in it["properties"] for it in segments(saved(other, service, 7)).values()] == [False]
    expect(visit.rows).to_contain_text(["Tree"])


@pytest.mark.parametrize(
    ("typed", "size"),
    [("0.2,0.3", (0.2, 0.3)), ("0,2 x 0,3 mm", (0.2, 0.3)), (",5", (0.5, 0.5)), ("1,5,2", None)],
)
def test_the_size_of_a_pixel_is_read_as_people_type_it(service, visit, typed, size):
    field = visit.page.get_by_label("Millimetres a pixel")
    field.fill(typed)
    field.press("Enter")
    if size:
        assert tuple(saved(visit, service, 2)["pixel_spacing_mm"].values()) == size
    else:
        assert "such as 0.009" in field.evaluate("field => field.validationMessage")
        expect(visit.button("Undo")).to_be_disabled()


def test_the_table_and_the_plot_are_linked_to_the_picture(visit):
    page = visit.page
    visit.trace()
    visit.trace(on(lone, 60), on(lone, 300))
    assert float(visit.rows.first.locator("td").first.inner_text()) == pytest.approx(308, abs=4)

    visit.click(TOP)
    expect(visit.rows.first).to_have_attribute("aria-current", "true")
    visit.rows.last.click()
    assert visit.gap(lone, page.locator("#highlight .line")) < 1.5

    page.locator("#plot").hover()
    expect(page.locator("#profile-reading")).to_contain_text("px wide")
    expect(page.locator("#probe circle")).to_have_count(1)


def test_a_weak_track_is_dashed_and_says_why(visit):
    visit.trace(*BARE)
    expect(visit.lines).not_to_have_css("stroke-dasharray", "none")
    expect(visit.page.locator("#reason")).to_contain_text("lies on a visible vessel")


def test_settings_retrace_the_track_and_the_models_can_be_compared(visit):
    page = visit.page
    visit.trace()
    page.get_by_text("Model and cost").click()
    page.get_by_label("Compare the three models").check()
    expect(page.locator("#models .line")).to_have_count(3)
    assert len(set(page.locator("#comparison td:last-child").all_inner_texts())) > 1
    page.get_by_label("Compare the three models").uncheck()

    page.locator("[name='cost.kind']").select_option("uniform")
    visit.settle()
    assert visit.gap(lambda x: SEED[1]) < 3


def test_a_track_can_be_made_from_the_keyboard(visit):
    keyboard = visit.page.keyboard
    visit.page.locator("#viewer").focus()
    for key in ["ArrowDown", "ArrowDown", "Enter", "ArrowRight", "ArrowRight", "Enter"]:
        keyboard.press(key)
    visit.settle()
    keyboard.press("?")
    expect(visit.page.get_by_role("dialog")).to_contain_text("Undo")


def test_a_tablet_traces_by_taps_and_zooms_by_pinching(service, visit_to):
    visit = visit_to(service, viewport={"width": 820, "height": 1180}, has_touch=True, is_mobile=True)
    page = visit.page
    visit.open()
    assert page.evaluate("document.documentElement.scrollWidth") == 820
    for point in (SEED, TIP):
        page.touchscreen.tap(*visit.screen(point))
    visit.settle()
    assert visit.gap(upper) < 1.5

    session, (x, y) = page.context.new_cdp_session(page), visit.screen((180, 100))
    for kind, spread in [("touchStart", 50), ("touchMove", 75), ("touchMove", 100), ("touchEnd", 0)]:
        fingers = [{"x": x + side * spread, "y": y} for side in (-1, 1) if spread]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(page.locator("#zoom")).to_have_text(f"{200 * visit.scale:.0f}%")
    assert max(visit.greys_under_track()) < 120
    expect(page.locator("#handles circle")).to_have_count(2)
