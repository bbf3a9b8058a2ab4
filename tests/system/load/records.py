"""Searches and the summary on a PostgreSQL that holds a million images."""

import http.client
import random
import time
from collections.abc import Iterator
from datetime import date, timedelta

from harness import backends
from harness.dicom import encode, fundus
from harness.service import Service

from .bench import Bench, Row

FIRST_DAY, DAYS = date(2016, 1, 1), 3650


def fill(database: backends.Postgres, count: int) -> None:
    """Copies the one image: four to a patient, two to a study, over ten years. Every tenth gets its tracing."""
    database.query(
        f"""INSERT INTO images (tenant, id, blob, bytes, format, frame, width, height, created_at, uploaded_at, is_read,
                                patient_id, accession_number, study_uid, study_date)
            SELECT tenant, md5(n::text), 'images/' || n, bytes, format, frame, width, height, n, uploaded_at, 1,
                   'P' || n % {count // 4}, 'A' || n / 2, '2.25.' || n / 2,
                   to_char(date '{FIRST_DAY}' + (n::bigint * {DAYS} / {count})::int, 'YYYYMMDD')
            FROM images, generate_series(0, {count - 1}) n;
            INSERT INTO revisions (tag, tenant, image_id, tracing, revision, digest, created_at, vertices, document)
            SELECT n, tenant, md5(n::text), n, 1, digest, created_at, '', ''
            FROM revisions, generate_series(0, {count - 1}, 10) n;
            ANALYZE"""
    )


def searches(count: int) -> Iterator[str]:
    chance = random.Random(1)
    for _ in range(20):
        number, first = chance.randrange(count // 4), FIRST_DAY + timedelta(chance.randrange(DAYS))
        day = f"{first:%Y%m%d}"
        yield from (f"patient_id=P{number}", f"accession_number=A{number}", f"study_uid=2.25.{number}")
        yield from (f"study_date={days}" for days in (day, f"{day}-", f"-{day}"))
        yield from (f"study_date={day}-{first + timedelta(days):%Y%m%d}" for days in (7, 30, 365))
        yield f"patient_id=P{number}&study_date=-{day}"
    yield from ("patient_id=nobody", "study_date=19990101-19991231", "study_date=20990101-")


def streamed(service: Service, path: str) -> tuple[int, int]:
    """The lines and the bytes of an answer."""
    connection, lines, size = http.client.HTTPConnection(service.address, timeout=300), 0, 0
    connection.request("GET", path)
    reply = connection.getresponse()
    while chunk := reply.read(1 << 16):
        lines, size = lines + chunk.count(b"\n"), size + len(chunk)
    return lines, size


def records(bench: Bench, images: float) -> Iterator[Row]:
    count, blobs = int(images), (bench.folder / "blobs").as_uri()
    with backends.postgres() as database:
        with bench.serve("--database-url", database.url, "--blob-url", blobs) as service:
            service.send("POST", service.upload(encode(fundus(600))) + "/tracing").expect(201)
        fill(database, count)
        with bench.serve("--database-url", database.url, "--blob-url", blobs) as service:
            times = {}
            for query in searches(count):
                started = time.monotonic()
                service.get(f"/v1/images?{query}").expect(200)
                times[query] = 1000 * (time.monotonic() - started)
            slowest, median = max(times, key=times.__getitem__), sorted(times.values())[len(times) // 2]
            measured = f"median {median:.0f} ms; slowest {times[slowest]:.0f} ms, for `{slowest}`"
            yield Row(f"A search among {count:,} images", "100 ms", measured, times[slowest] < 100)

            before, started = service.memory_mb("VmHWM"), time.monotonic()
            lines, size = streamed(service, "/v1/summary")
            grown, seconds = service.memory_mb("VmHWM") - before, time.monotonic() - started
            measured = f"{lines - 1:,} rows, {size / 1e6:.0f} MB, in {seconds:.0f} s; memory grew by {grown:.0f} MiB"
            yield Row("Their summary", "All rows within 32 MiB", measured, grown < 32 and lines == count // 10 + 2)
