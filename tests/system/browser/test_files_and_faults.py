"""Getting images in and out, keys, and a service that refuses, is busy or is away."""

from harness.service import ROOT
from playwright.sync_api import expect

from .pictures import SEED, TIP, lone, png, turned_jpeg, upper

HAND_OVER = """([kind, name, bytes]) => {
    const data = new DataTransfer();
    data.items.add(new File([new Uint8Array(bytes)], name));
    const Event = kind === "drop" ? DragEvent : ClipboardEvent;
    document.dispatchEvent(new Event(kind, { dataTransfer: data, clipboardData: data }));
}"""


def test_every_file_of_the_page_is_served_without_a_key_under_a_strict_policy(serve):
    service, web = serve("--api-keys", "clinic:secret"), ROOT / "web"
    files = {f"/{file.relative_to(web)}": file for file in web.rglob("*.*") if file.suffix not in (".ts", ".html")}
    for path, file in (files | {"/": web / "index.html"}).items():
        reply = service.get(path).expect(200)
        assert reply.body == file.read_bytes()
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert "unsafe" not in reply.headers["Content-Security-Policy"]


def test_files_are_dropped_pasted_listed_and_deleted_and_their_names_stay_text(service, visit_to):
    name = "<img src=x> & 'eye' #1.png"
    service.upload(png(2))
    visit = visit_to(service)
    page, listed = visit.page, visit.page.locator("#images li")
    for kind, called, file in [("drop", name, png()), ("paste", "pasted.jpg", turned_jpeg())]:
        page.evaluate(HAND_OVER, [kind, called, list(file)])
        expect(page.locator("#title")).to_contain_text(called)
    expect(listed).to_contain_text(["pasted.jpg", name, "Image"])

    listed.get_by_text(name).click()
    expect(page.locator("#title")).to_contain_text(name)
    for answer in ("Keep", "Delete"):
        visit.button(f"Delete {name}").click()
        visit.button(answer).click()
    expect(listed).to_have_count(2)
    expect(page.locator("#welcome")).to_be_visible()
    assert name not in [image.get("name") for image in service.items("/v1/images")]


def test_a_bad_file_shows_the_detail_and_loses_nothing(service, visit_to):
    visit = visit_to(service, expected="415")
    visit.open()
    visit.trace()
    visit.pick(b"Dear colleague", "letter.png")
    detail = service.send("POST", "/v1/images", b"Dear colleague").expect(415).json()["detail"]
    expect(visit.page.locator("#notices")).to_contain_text(f"letter.png was not opened: {detail}")
    assert visit.gap(upper) < 1.5


def test_a_key_is_asked_for_once_and_the_page_works_under_a_base_path(serve, visit_to):
    service = serve("--api-keys", "clinic:secret", "--base-path", "/eye/tracker")
    assert service.url.endswith("/eye/tracker")
    visit = visit_to(service, expected="401", permissions=["clipboard-read", "clipboard-write"])
    page = visit.page
    visit.sign_in("wrong")
    expect(page.get_by_role("dialog")).to_contain_text("not one of this service's")
    visit.sign_in("secret")

    visit.open()
    visit.trace()
    visit.button("Trace whole eye").click()
    expect(visit.rows.last).to_contain_text("Tree")
    page.reload()
    visit.settle()
    visit.button("Copy as curl").click()
    expect(page.locator("#notices")).to_contain_text("clipboard")
    command = page.evaluate("navigator.clipboard.readText()")
    assert "$VESSELTRACK_KEY" in command
    assert "secret" not in command


def test_an_absent_or_busy_service_is_named_and_waited_out(service, visit_to):
    visit = visit_to(service, expected="Failed to load resource")
    notices = visit.page.locator("#notices")
    visit.open()
    service.kill()
    visit.click(SEED)
    visit.click(TIP)
    expect(notices).to_contain_text("cannot be reached")
    service.start()
    visit.settle()
    assert visit.gap(upper) < 1.5
    expect(notices).to_be_empty()

    busy = {"status": 429, "headers": {"Retry-After": "1"}, "json": {"detail": "the lane is full"}}
    visit.page.route("**/tracing", lambda route: route.fulfill(**busy))
    for x in (60, 300):
        visit.click((x, float(lone(x))))
    expect(notices).to_contain_text("is busy")
    visit.page.unroute("**/tracing")
    visit.settle(2)
    assert visit.gap(lone) < 1.5


def test_errors_are_in_the_users_words(service, visit_to):
    visit = visit_to(service, expected="Failed to load resource")
    visit.open()
    visit.trace_eye()
    visit.rows.last.click()
    visit.page.locator("#table .segment").first.click()
    visit.page.keyboard.press("p")
    visit.page.locator("#table .segment").first.click()
    expect(visit.refusals).to_contain_text(["Moving a branch was not saved: a vessel cannot branch from itself"])
    service.send("DELETE", f"/v1/images/{service.items('/v1/images')[0]['id']}").expect(204)
    expect(visit.page.locator("#notices")).to_have_text(
        "This image cannot be worked on: it is no longer on the service"
    )
    expect(visit.refusals).to_contain_text(["the image has been deleted"])
