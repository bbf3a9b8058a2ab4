"""The page, as someone at the screen works it."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness.client import eventually
from playwright.sync_api import Locator, Page, expect

from . import pictures
from .pictures import Floats

Point = tuple[float, float]

SCREEN_POINTS = """path => Array.from({ length: 101 }, (_, step) => {
    const { x, y } = path.getPointAtLength(path.getTotalLength() * step / 100).matrixTransform(path.getScreenCTM());
    return [x, y];
})"""

GREYS = """(canvas, points) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return points
        .map(([x, y]) => [(x - left) / width, (y - top) / height])
        .filter((shares) => shares.every((share) => share >= 0 && share < 1))
        .map(([x, y]) => data[4 * (Math.floor(y * canvas.height) * canvas.width + Math.floor(x * canvas.width))]);
}"""


class Visit:
    """Points are in the pixels of `pictures`. Their place on the screen is worked out here, not asked of the page."""

    def __init__(self, page: Page, url: str, address: str = "") -> None:
        self.page, self.url = page, url
        self.errors: list[str] = []
        self.outside: list[str] = []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: self.errors.append(line.text) if line.type == "error" else None)
        page.on("request", lambda sent: None if sent.url.startswith(f"{url}/") else self.outside.append(sent.url))
        # Leaving with edits that wait asks first.
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{url}/{address}")
        self.lines = page.locator("#tracks .line")
        self.refusals = page.locator("#refusals li")
        self.rows = page.locator("#table tbody tr")

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True)

    def pick(self, file: bytes, name: str) -> None:
        self.page.set_input_files("input[type=file]", {"name": name, "mimeType": "", "buffer": file})

    def open(self, file: bytes | None = None, name: str = "vessels.png") -> None:
        self.pick(file or pictures.png(), name)
        expect(self.page.locator("#title")).to_contain_text(name)
        self.find_picture()

    def find_picture(self, width: int = pictures.WIDTH, height: int = pictures.HEIGHT) -> None:
        """Works out where a picture of this size lies when it is fitted to the window."""
        box = self.page.locator("#viewer").bounding_box()
        assert box
        size, room = np.array([width, height]), np.array([box["width"], box["height"]])
        self.scale = float(min(room / size))
        self.corner = np.array([box["x"], box["y"]]) + (room - self.scale * size) / 2

    def screen(self, point: Point) -> Point:
        x, y = self.corner + self.scale * np.array(point)
        return float(x), float(y)

    def zoom_in(self) -> None:
        centre = np.array(self.screen((pictures.WIDTH / 2, pictures.HEIGHT / 2)))
        self.button("Zoom in").click()
        self.scale, self.corner = 1.5 * self.scale, centre + 1.5 * (self.corner - centre)

    def click(self, point: Point) -> None:
        self.page.mouse.click(*self.screen(point))

    def drag(self, start: Point, end: Point) -> None:
        self.page.mouse.move(*self.screen(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.screen(end), steps=4)
        self.page.mouse.up()

    def trace(self, seed: Point = pictures.SEED, tip: Point = pictures.TIP) -> None:
        count = self.lines.count()
        self.click(seed)
        self.click(tip)
        self.settle(count + 1)

    def settle(self, tracks: int = 1) -> None:
        """Waits until so many tracks have their answers."""
        expect(self.page.locator("#table tr[data-key^=track]:is(.ok, .weak)")).to_have_count(tracks)
        expect(self.page.locator("#saved")).not_to_contain_text("not saved")

    def trace_eye(self) -> None:
        self.button("Trace whole eye").click()
        expect(self.page.locator("#table tr[data-key^=tree]").first).to_be_visible()

    def name(self, row: int, name: str) -> None:
        self.page.keyboard.press("Escape")
        self.rows.nth(row).click()
        self.page.keyboard.press("r")
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(f"{name}\n")
        self.page.keyboard.press("Escape")

    def sign_in(self, key: str) -> None:
        self.page.get_by_label("API key").fill(key)
        self.page.keyboard.press("Enter")

    def cut_off(self) -> None:
        """From now on this page alone cannot reach the API."""
        self.page.route("**/v1/**", lambda route: route.abort())

    def reconnect(self) -> None:
        self.page.unroute("**/v1/**")

    def until(self, what: str, probe: Callable[[], object]) -> None:
        """Like `eventually`, but it lets Playwright deliver its events meanwhile."""
        eventually(what, lambda: self.page.evaluate("true") and probe())

    def gap(self, vessel: Callable[[Floats], Floats], line: Locator | None = None) -> float:
        """How far a drawn line, by default the newest track, strays from a vessel."""
        x, y = ((np.array((line or self.lines.last).evaluate(SCREEN_POINTS)) - self.corner) / self.scale).T
        return float(np.abs(y - vessel(x)).max())

    def greys_under_track(self) -> list[int]:
        """The picture as it is painted under the newest track: 70 on a vessel's axis, 200 on the background."""
        return list(self.page.locator("#picture").evaluate(GREYS, self.lines.last.evaluate(SCREEN_POINTS)))

    def download(self, format_name: str) -> tuple[str, bytes]:
        with self.page.expect_download() as started:
            self.button(f"Download {format_name}").click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()
