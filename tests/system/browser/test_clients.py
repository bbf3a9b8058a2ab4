"""The clients in docs/clients.md and docs/walkthroughs.md, as they stand there but for the service's address."""

import functools
import io
import json
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from harness.client import eventually
from harness.manual import examples
from harness.service import ROOT, environment
from PIL import Image
from playwright.sync_api import expect

from .pictures import HEIGHT, SEED, TIP, WIDTH, lone, lower, png, upper


def example(containing, service):
    [block] = [block for block in examples("docs/clients.md") + examples("docs/walkthroughs.md") if containing in block]
    return block.replace("http://127.0.0.1:8080", service.url)


def cyan_in(element, scale=1):
    """The positions of the cyan pixels in a screenshot."""
    red, green, blue = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), dtype=int).T
    return (np.argwhere(np.minimum(green, blue) - red > 180) + 0.5) / scale


def assert_follows_the_upper_vessel(points):
    x, y = points.T
    assert (x.min(), x.max()) == pytest.approx((SEED[0], TIP[0]), abs=4)
    assert np.abs(y - upper(x)).max() < 3


@pytest.fixture
def site(tmp_path):
    """The address of another origin, which serves `tmp_path`."""
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_browser_client_draws_a_track(serve, site, new_page, tmp_path, picture_file):
    service, page = serve("--cors-origins", site), new_page()
    (tmp_path / "index.html").write_text(example("<!doctype html>", service))
    page.goto(site)
    page.set_input_files("input", picture_file)
    expect(page.locator("output")).to_contain_text("Click both ends")
    for x, y in (SEED, TIP):
        page.locator("canvas").click(position={"x": x, "y": y})
    expect(page.locator("output")).to_contain_text("px, ok")
    assert_follows_the_upper_vessel(cyan_in(page.locator("canvas")))


def test_the_python_client_traces_every_vessel(serve, picture_file):
    command = [sys.executable, "-c", example("import json", serve("--api-keys", "clinic:secret")), picture_file]
    done = subprocess.run(command, env=environment({"VESSELTRACK_KEY": "secret"}), capture_output=True, check=True)
    geometries = [feature["geometry"] for feature in json.loads(done.stdout)["features"]]
    x, y = np.concatenate([line["coordinates"] for line in geometries if line["type"] == "LineString"]).T
    for vessel in (upper, lower, lone):
        assert np.hypot(x - 180, y - vessel(180)).min() < 2

    refused = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert refused.returncode == 1
    assert refused.stderr.startswith("this route needs a key")


@pytest.mark.parametrize(
    ("function", "script", "style"),
    [
        ("showInLeaflet", "leaflet/dist/leaflet.js", "leaflet/dist/leaflet.css"),
        ("showInOpenLayers", "ol/dist/ol.js", "ol/ol.css"),
    ],
)
def test_a_map_library_lays_the_track_on_its_vessel(serve, site, new_page, function, script, style):
    """Needs `npm ci`."""
    service, page = serve("--cors-origins", site), new_page()
    path = service.upload(png())
    answer = service.send("POST", f"{path}/tracks", {"seeds": [SEED], "tips": [TIP]}).expect(200).json()
    page.goto(site)
    page.set_content(f"<div id='map' style='width: {2 * WIDTH}px; height: {2 * HEIGHT}px'></div>")
    page.add_style_tag(path=ROOT / "node_modules" / style)
    page.add_script_tag(path=ROOT / "node_modules" / script)
    page.add_script_tag(content=example(function, service))
    element = page.locator("#map")
    arguments = [service.get(path).json(), f"{service.url}{path}/preview.png", answer]
    element.evaluate(f"(element, rest) => {function}(element, ...rest)", arguments)

    def lower_vessel_is_painted():
        return Image.open(io.BytesIO(element.screenshot())).convert("L").getpixel((360, 280)) < 120

    eventually("the picture lies upright in the map", lower_vessel_is_painted)
    assert_follows_the_upper_vessel(cyan_in(element, scale=2))
