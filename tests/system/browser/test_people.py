"""Signing in at a real provider, roles on the page, the search, and a viewer's link to a study."""

from harness.dicom import encode, fundus
from harness.pacs import mock_pacs
from harness.pdf import text_of
from playwright.sync_api import expect

from .visit import Visit


def signing_in(new_page, service, provider):
    """Gives a function that opens the page in a new browser, as someone."""
    provider.stop()
    provider.pages.append(f"{service.url}/")
    provider.start()

    def start(person, address=""):
        visit = Visit(new_page(), service.url, address)
        sign_in(visit.page, person)
        return visit

    return start


def sign_in(page, person):
    page.get_by_label("Login").fill(person)
    page.keyboard.press("Enter")


def test_a_link_fetches_a_study_which_one_person_corrects_and_another_verifies(serve, provider, new_page):
    source = fundus(300)
    with mock_pacs() as pacs:
        pacs.studies[source.StudyInstanceUID] = [encode(source)]
        service = serve(*provider.flags, "--pacs-url", pacs.url)
        start, link = signing_in(new_page, service, provider), f"?study={source.StudyInstanceUID}"
        grader = start("grader", link)
        expect(grader.page.locator("#signed-in")).to_contain_text("First Grader")
        expect(grader.rows.first).to_be_visible()
    grader.name(0, "upper arcade")
    senior = start("senior", link)
    expect(senior.rows.first).to_contain_text("upper arcade")
    senior.button("Verify").click()
    expect(senior.page.locator("#saved")).to_contain_text("Verified by Zweite Prüferin")

    viewer = start("viewer", link)
    expect(viewer.page.locator("#saved")).to_contain_text("Verified by")
    text = text_of(viewer.download("PDF")[1])
    assert "First Grader" in text and "Zweite Prüferin" in text
    for name in ("Verify", "Undo", "Trace anew", "Sample retina"):
        expect(viewer.button(name)).to_be_hidden()
    changes = []
    viewer.page.on("request", lambda sent: changes.append(sent.url) if sent.method != "GET" else None)
    viewer.rows.first.click()
    for key in ("k", "Delete", "a"):
        viewer.page.keyboard.press(key)
    expect(viewer.page.locator("#notices")).to_contain_text("viewer")
    assert changes == []
    assert [it for visit in (grader, senior, viewer) for it in visit.errors if "status of 40" not in it] == []


def test_signing_out_leaves_nothing_and_the_next_person_must_sign_in(serve, provider, new_page):
    service = serve(*provider.flags)
    visit = signing_in(new_page, service, provider)("grader")
    expect(visit.page.locator("#signed-in")).to_contain_text("First Grader")
    visit.open()
    visit.trace()
    visit.button("Sign out").click()
    visit.button("Leave").click()
    sign_in(visit.page, "visitor")
    expect(visit.page.locator("#notices")).to_contain_text("no role")
    assert visit.page.evaluate("Object.keys(localStorage).filter((key) => key.includes('grader'))") == []
    visit.button("Sign out").click()
    visit.button("Leave").click()
    sign_in(visit.page, "viewer")
    expect(visit.page.locator("#signed-in")).to_contain_text("A Viewer")


def test_a_token_that_expires_loses_no_edit(serve, provider, new_page):
    service, provider.seconds = serve(*provider.flags), 1
    visit = signing_in(new_page, service, provider)("grader")
    expect(visit.page.locator("#signed-in")).to_contain_text("First Grader")
    visit.open()
    visit.trace()
    visit.cut_off()
    visit.name(0, "kept")
    token = visit.page.evaluate("JSON.parse(Object.values(sessionStorage).find((it) => it.includes('access_token')))")
    bearer = {"Authorization": f"Bearer {token['access_token']}"}
    visit.until("it expires", lambda: service.send("GET", "/v1/me", headers=bearer).status == 401)
    visit.reconnect()
    path = f"/v1/images/{provider.sign_in(service, 'viewer').items('/v1/images')[0]['id']}/tracing"
    expect(visit.page.locator("#saved")).not_to_contain_text("not saved")
    visit.until("it is saved", lambda: b'"kept"' in provider.sign_in(service, "viewer").get(path).body)


def test_the_search_narrows_the_list(service, visit_to):
    for patient, day in [("A", "20230105"), ("A", "20240229"), ("B", "20240301")]:
        service.upload(encode(fundus(48, PatientID=patient, StudyDate=day)))
    page = visit_to(service).page
    for by, text, count in [("Patient", "A", 2), ("Date", "2024-03-01", 1), ("Accession", "9", 0), ("Date", "", 3)]:
        page.get_by_label("Search by").select_option(label=by)
        page.get_by_label("Search for").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("#images li")).to_have_count(count)
