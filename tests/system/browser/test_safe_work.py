"""No work is lost, lands on another vessel, or crosses to another user: through outages, reloads and other graders."""

import json
import re

import pytest
from playwright.sync_api import expect

from .pictures import SEED, TIP, lone, png, upper
from .stored import edit, names, path_of, saved, segments, tracing
from .visit import Visit

ON_LONE = (180, float(lone(180)))
AWAY = "Failed to load resource"
EARLIER = re.compile(r"tracing\?revision=")


@pytest.fixture
def graded(service, visit_to):
    """The page with the test picture traced."""
    visit = visit_to(service, expected=AWAY)
    visit.open()
    visit.trace_eye()
    return visit


def name_last_tree(service, name):
    edit(service, {"op": "set-name", "tree": tracing(service)["trees"][-1]["tree"], "name": name})


def test_after_an_outage_and_a_reload_undo_takes_back_the_last_edit_alone(service, graded):
    graded.name(0, "first")
    saved(graded, service, 2)
    service.kill()
    graded.name(-1, "last")
    expect(graded.page.locator("#notices")).to_contain_text("cannot be reached")
    expect(graded.page.locator("#saved")).to_have_text("1 not saved yet")
    address = graded.page.url
    graded.page.goto("about:blank")
    service.start()
    graded.page.goto(address)
    assert names(saved(graded, service, 3)) == ["first", "last"]
    graded.button("Undo").click()
    assert names(saved(graded, service, 4)) == ["first"]


def test_an_edit_that_meets_anothers_is_kept_and_can_be_undone_redone_and_applied(service, graded):
    graded.cut_off()
    name_last_tree(service, "theirs")
    graded.name(-1, "mine")
    graded.reconnect()
    expect(graded.refusals).to_contain_text(["“mine” was not saved: someone else has changed the same thing"])
    graded.button("Undo").click()
    expect(graded.refusals).to_have_count(0)
    graded.button("Redo").click()
    graded.page.reload()
    expect(graded.refusals).to_have_count(1)
    assert names(tracing(service)) == ["theirs"]
    graded.button("Apply anyway").click()
    assert names(saved(graded, service, 3)) == ["mine"]


def test_an_undo_keeps_what_another_has_done_since_and_across_a_change_of_image(service, graded):
    graded.name(0, "mine")
    saved(graded, service, 2)
    name_last_tree(service, "theirs")
    expect(graded.rows.last).to_contain_text("theirs", timeout=10_000)
    path = path_of(service)
    graded.open(png(2), "other.png")
    expect(graded.button("Undo")).to_be_disabled()
    # The service goes away before the page can ask it for any earlier revision.
    graded.page.route(EARLIER, lambda route: route.abort())
    graded.page.locator("#images").get_by_text("vessels.png").click()
    expect(graded.rows.first).to_contain_text("mine")

    graded.cut_off()
    graded.page.unroute(EARLIER)
    graded.button("Undo").click()
    expect(graded.rows.first).not_to_contain_text("mine")
    graded.reconnect()
    expect(graded.page.locator("#saved")).to_have_text("Corrected and saved")
    assert names(service.get(path).json()) == ["theirs"]


@pytest.mark.parametrize(("is_erased", "reason"), [(False, "has been traced anew"), (True, "erased the tracing")])
def test_a_removal_is_refused_once_another_has_traced_anew(service, graded, is_erased, reason):
    graded.cut_off()
    if is_erased:
        service.send("DELETE", path_of(service)).expect(204)
        service.send("POST", path_of(service), {}).expect(201)
    else:
        edit(service, {"op": "retrace"})
    theirs = tracing(service)
    graded.click(ON_LONE)
    graded.page.keyboard.press("Delete")
    graded.reconnect()
    expect(graded.refusals).to_contain_text([reason])
    assert tracing(service) == theirs
    graded.button("Drop").click()
    expect(graded.refusals).to_have_count(0)


@pytest.mark.parametrize("arrives", [False, True])
def test_cancelling_a_new_tracing_leaves_the_old_even_if_its_request_arrives_late(service, graded, arrives):
    graded.name(0, "kept")
    before, held = saved(graded, service, 2), []
    graded.page.route("**/tracing", lambda route: held.append(route) if route.request.post_data else route.continue_())
    graded.button("Trace anew").click()
    graded.button("Replace them").click()
    graded.until("the request is on its way", lambda: held)
    headers, body = held[0].request.headers, held[0].request.post_data
    graded.button("Cancel").click()
    expect(graded.rows.first).to_contain_text("kept")
    graded.page.unroute_all(behavior="ignoreErrors")
    if arrives:
        kept = {name: headers[name] for name in ("if-match", "idempotency-key")}
        service.send("PATCH", path_of(service), body.encode(), kept).expect(200)
    assert saved(graded, service, 4 if arrives else 2)["features"] == before["features"]


def test_tracing_anew_keeps_tracks_and_can_be_undone(service, graded):
    graded.click(ON_LONE)
    graded.page.keyboard.press("Delete")
    graded.trace((60, float(lone(60))), (300, float(lone(300))))
    before = saved(graded, service, 3)
    graded.button("Trace anew").click()
    graded.button("Replace them").click()
    after = saved(graded, service, 4)
    assert (len(segments(after)), names(after)) == (len(segments(before)) + 1, ["Track 1"])
    graded.button("Undo").click()
    assert saved(graded, service, 5)["features"] == before["features"]


def test_two_tabs_keep_each_others_waiting_edits(service, graded):
    other = Visit(graded.page.context.new_page(), service.url)
    other.page.locator("#images .open").click()
    expect(other.rows.first).to_be_visible()
    service.kill()
    graded.name(0, "one")
    other.name(-1, "two")
    expect(graded.rows).to_contain_text(["one", "two"])
    other.page.close()
    service.start()
    assert names(saved(graded, service, 3)) == ["one", "two"]


def test_nothing_crosses_to_another_key_and_signing_out_leaves_nothing(serve, visit_to):
    service = serve("--api-keys", "north:first,south:second")
    visit = visit_to(service, expected=AWAY)
    page = visit.page
    visit.sign_in("first")
    visit.open()
    visit.trace()
    visit.cut_off()
    visit.name(0, "secret")
    page.evaluate("sessionStorage.clear()")
    page.goto("about:blank")
    visit.reconnect()

    page.goto(f"{service.url}/")
    visit.sign_in("second")
    visit.open()
    expect(visit.button("Undo")).to_be_disabled()
    visit.trace_eye()
    expect(visit.lines).to_have_count(0)
    assert "secret" not in page.content()
    visit.name(0, "southern")
    visit.button("Sign out").click()

    visit.sign_in("first")
    page.locator("#images .open").click()
    expect(visit.rows).to_contain_text(["secret"])
    expect(page.locator("#saved")).to_have_text("Corrected and saved")
    visit.cut_off()
    visit.name(0, "unsaved")
    visit.button("Sign out").click()
    visit.button("Sign out anyway").click()
    expect(page.locator("#welcome")).to_be_visible()
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0


def leave(visit, name, value):
    visit.page.evaluate(
        "([name, kept]) => localStorage.setItem(name, kept)", [f"vesseltrack:{name}", json.dumps(value)]
    )


RELEASED_WORK = {"work": {"tracks": [{"id": 7, "points": [SEED, TIP]}], "options": {}, "eye": "job"}, "draft": []}


def test_tracks_that_version_0_1_0_kept_in_the_browser_are_offered_for_saving(service, visit_to):
    image, visit = service.upload(png()), visit_to(service)
    leave(visit, f"work:{image[-32:]}", RELEASED_WORK)
    visit.page.locator("#images .open").click()
    expect(visit.page.locator("#notices")).to_contain_text("a track and a whole eye from an earlier version")
    visit.button("Save").click()
    assert names(saved(visit, service, 2)) == ["Track 7"]
    visit.find_picture()
    assert visit.gap(upper) < 1.5
    expect(visit.rows.last).to_contain_text("Tree")


def test_such_tracks_are_not_offered_to_a_tenant_who_did_not_have_the_image(serve, visit_to):
    visit = visit_to(serve("--api-keys", "north:first"), expected="401")
    leave(visit, f"work:{serve().upload(png())[-32:]}", RELEASED_WORK)
    visit.sign_in("first")
    visit.open()
    visit.trace_eye()
    expect(visit.page.locator("#notices")).to_be_empty()


@pytest.mark.parametrize("has_arrived", [False, True])
def test_edits_that_version_0_1_0_had_not_sent_are_saved_once(service, graded, has_arrived):
    path, added = path_of(service), {"op": "add", "seed": [30, 170], "via": [], "tip": [80, 170]}
    batches = [{"key": "a", "edits": [added]}, {"key": "b", "edits": [{"op": "set-name", "tree": 0, "name": "old"}]}]
    batches += [{"key": "c", "edits": [{"op": "remove", "tree": 0}]}, {"key": "d", "edits": [], "back": "b"}]
    first = service.get(path)
    box = {"key": "edits:1", "image": path.split("/")[3], "tag": first.headers["ETag"], "revisions": {"": 1}}
    leave(graded, "edits:1", box | {"batches": batches})
    if has_arrived:
        body = json.dumps({"edits": [added]}, separators=(",", ":")).encode()
        service.send("PATCH", path, body, {"Idempotency-Key": "a"}).expect(200)
    graded.page.reload()
    after = saved(graded, service, 3)
    assert (len(segments(after)), names(after)) == (len(segments(first.json())) + 1, ["old"])
