"""Uses the service through the package from openapi-python-client. Arguments: its address, and a DICOM file."""

import io
import json
import sys
from pathlib import Path

from generated import Client, models
from generated.api.dicomweb import store_instances
from generated.api.images import delete_image, get_cost, get_image, get_preview, list_images, upload_image
from generated.api.jobs import get_events, get_job, get_result
from generated.api.tracings import edit_tracing, get_summary, start_tracing
from generated.api.tracking import post_auto, post_field, post_tracks, post_trees
from generated.types import File

MARKS = {"geojson": b"FeatureCollection", "csv": b"length_px", "swc": b" -1", "png": b"PNG", "dicom-sr": b"DICM"}
client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})


def file() -> File:
    return File(io.BytesIO(Path(sys.argv[2]).read_bytes()), "eye.dcm")


def content(answer: object) -> bytes:
    assert isinstance(answer, File), answer
    return answer.payload.read()


def lines(answer: object) -> list[list[list[float]]]:
    geometries = [feature.geometry for feature in models.Answer.from_dict(json.loads(content(answer))).features]
    return [geometry.coordinates for geometry in geometries if isinstance(geometry, models.LineStringGeometry)]


image = upload_image.sync(client=client, body=file())
assert isinstance(image, models.Image) and image.width == 64
assert upload_image.sync(client=client, body=models.UploadForm(file())) == image
assert isinstance(store_instances.sync(client=client, body=file()), models.StoreReceipt)
listed = list_images.sync(client=client)
assert isinstance(listed, models.ImageList) and listed.items == [image]
for picture in (get_preview.sync(image.id, client=client), get_cost.sync(image.id, client=client)):
    assert content(picture).startswith(b"\x89PNG")
assert content(post_field.sync(image.id, models.PostFieldName.COST, client=client)).startswith(b"\x93NUMPY")

click = models.TracksRequest([[8, 24]], [[56, 24]], cost=models.CostOptions(kind=models.CostKind.RIDGE))
[track] = lines(post_tracks.sync(image.id, client=client, body=click))
assert len(track) > 1 and all(abs(y - 24) < 2 for _, y in track)

auto = models.TreesRequest(strategy=models.Strategy.AUTO)
whole = lines(post_trees.sync(image.id, client=client, body=auto))
assert whole and lines(post_auto.sync(client=client, body=models.ImageForm(file()), keep=False)) == whole
MARKS |= {"summary": image.id.encode(), "mask": b"PNG", "pdf": b"%PDF"}
for form in models.Format:
    assert MARKS[form.value] in content(post_trees.sync(image.id, client=client, body=auto, format_=form)), form

job = post_trees.sync(image.id, client=client, body=auto, prefer="respond-async")
assert isinstance(job, models.Job) and b"successful" in get_events.sync_detailed(job.id, client=client).content
ended = get_job.sync(job.id, client=client)
assert isinstance(ended, models.Job) and ended.status == models.JobStatus.SUCCESSFUL
assert lines(get_result.sync(job.id, client=client)) == whole

started = start_tracing.sync_detailed(image.id, client=client)
assert lines(started.parsed) == whole
edits = models.EditsRequest(
    [models.RemoveEdit(models.RemoveEditOp.REMOVE, tree=0), models.AddEdit(models.AddEditOp.ADD, [20, 24], [40, 24])]
)
added = lines(edit_tracing.sync(image.id, client=client, body=edits, if_match=started.headers["ETag"]))[-1]
assert abs(added[0][0] - 20) < 2 and abs(added[-1][0] - 40) < 2
stale = edit_tracing.sync(image.id, client=client, body=edits, if_match=started.headers["ETag"])
assert isinstance(stale, models.Problem) and stale.status == 412
assert ",true," in str(get_summary.sync(client=client, image=[image.id]))

delete_image.sync(image.id, client=client)
gone = get_image.sync(image.id, client=client)
assert isinstance(gone, models.Problem) and gone.status == 404
