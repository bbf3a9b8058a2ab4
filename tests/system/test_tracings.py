"""Stored tracings under kills, across replicas, and on their way to a PACS."""

import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from harness.client import BROKEN, eventually
from harness.dicom import assert_report_has_the_lines, checked, fundus, stow
from harness.pacs import mock_pacs
from harness.work import picture


def naming(name, tree=0):
    return {"op": "set-name", "tree": tree, "name": name}


def test_fifty_kills_during_edits_lose_none_that_was_acknowledged(serve):
    service, moments, stop = serve(), random.Random(1), threading.Event()
    paths = [service.upload(picture(variant)) + "/tracing" for variant in range(2)]

    def keep_editing(path):
        """Gives the name that each acknowledged revision has. Its two edits must be stored both or neither."""
        acknowledged = {}
        for count in itertools.takewhile(lambda count: count < 20_000 and not stop.wait(0.002), itertools.count(1)):
            try:
                edits = [naming(str(count)), {"op": "set-spacing", "x": count}]
                reply = service.send("PATCH", path, {"edits": edits}).expect(200).json()
            except BROKEN:
                continue
            assert reply["revision"] not in acknowledged
            acknowledged[reply["revision"]] = str(count)
        return acknowledged

    for path in paths:
        service.send("POST", path).expect(201)
    with ThreadPoolExecutor() as pool:
        editors = [pool.submit(keep_editing, path) for path in paths]
        try:
            for _ in range(50):
                time.sleep(moments.uniform(0.02, 0.12))
                service.kill()
                service.start()
        finally:
            stop.set()
    for path, editor in zip(paths, editors, strict=True):
        numbers = range(2, service.get(path).json()["revision"] + 1)
        stored = {number: service.get(f"{path}?revision={number}").expect(200).json() for number in numbers}
        assert all(int(it["trees"][0]["name"]) == it["pixel_spacing_mm"]["x"] for it in stored.values())
        assert len(editor.result()) > 25
        assert {number: stored[number]["trees"][0]["name"] for number in editor.result()} == editor.result()


def test_of_editors_on_two_replicas_exactly_one_wins(serve, store):
    replicas = [serve("--threads=1", env=store.env) for _ in range(2)]
    image = replicas[0].upload(picture())

    def race(method, body, headers):
        with ThreadPoolExecutor(4) as pool:
            replies = pool.map(lambda replica: replica.send(method, f"{image}/tracing", body, headers), replicas * 2)
            return sorted(replies, key=lambda reply: reply.status)

    replies = race("POST", {}, {})
    assert [reply.status for reply in replies] == [201, 409, 409, 409]
    for name in "abcdefghij":
        replies = race("PATCH", {"edits": [naming(name)]}, {"If-Match": replies[0].headers["ETag"]})
        assert [reply.status for reply in replies] == [200, 412, 412, 412]
        assert all(replica.get(f"{image}/tracing").body == replies[0].body for replica in replicas)
    assert b",true," in replicas[1].get("/v1/summary").body
    replicas[1].send("DELETE", image).expect(204)
    assert store.database.query("SELECT tag FROM revisions", store.url) == []


def test_retention_spares_a_corrected_image_until_the_operator_says_otherwise(serve):
    service = serve()
    corrected, plain = images = [service.upload(picture(variant)) for variant in range(2)]
    for image in images:
        service.send("POST", f"{image}/tracing").expect(201)
        if image == corrected:
            service.send("PATCH", f"{image}/tracing", {"edits": [naming("a")]}).expect(200)
    for flag, gone in [("--retention=100ms", plain), ("--expire-corrected", corrected)]:
        service.get(corrected).expect(200)
        service.kill()
        service.command.append(flag)
        service.start()
        eventually("it is erased", lambda gone=gone: service.get(gone).status == 404)


def texts(dataset):
    return [element.value for element in dataset.iterall() if element.keyword == "TextValue"]


def test_a_correction_goes_to_the_pacs_as_a_new_report_that_names_the_one_it_replaces(serve, tmp_path):
    with mock_pacs() as pacs:
        service, source = serve("--pacs-url", pacs.url), fundus(200)
        stow(service, source).expect(200)
        eventually("the automatic report arrives", lambda: pacs.received)
        path = f"/v1/images/{service.items('/v1/images')[0]['id']}/tracing"
        service.send("POST", path).expect(201)
        for count, name in enumerate(["<script>", "=1+1"], 2):
            answer = service.send("PATCH", path, {"edits": [naming(name)]}).expect(200).json()
            [job] = {service.send("POST", f"{path}/deliveries").expect(202).headers["Location"] for _ in range(2)}
            eventually("it arrives", lambda job=job: service.get(job).json()["delivery"]["status"] == "delivered")
            assert len(pacs.received) == count
            report, overlay = (checked(file, source, tmp_path) for file in pacs.received[-1].files)
            earlier = pacs.received[-2].instances()[0]
            [series] = report.PredecessorDocumentsSequence[0].ReferencedSeriesSequence
            assert series.SeriesInstanceUID == earlier.SeriesInstanceUID
            assert series.ReferencedSOPSequence[0].ReferencedSOPInstanceUID == earlier.SOPInstanceUID
            assert report.SOPInstanceUID != earlier.SOPInstanceUID and {name, "yes"} <= set(texts(report))
            assert "corrected" in report.SeriesDescription and "corrected" in overlay.SeriesDescription
            assert_report_has_the_lines(report, answer, source)
