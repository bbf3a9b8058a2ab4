"""PostgreSQL behind PgBouncer and over TLS, and S3 stores that delete in their own ways."""

import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import backends
from harness.certificates import RECIPES, self_signed
from harness.client import eventually
from harness.dimse import Authority
from harness.gateway import gateway
from harness.service import environment
from harness.work import AUTO, Traffic, picture


def listeners(store):
    """Only a service that has its sessions to itself listens for notices."""
    return store.database.query(
        f"SELECT pid FROM pg_stat_activity WHERE datname = '{store.name}' AND query ~ '^LISTEN'"
    )


@pytest.mark.parametrize(("mode", "sessions"), [("session", 40), ("transaction", 3)])
def test_replicas_work_behind_pgbouncer(serve, store, mode, sessions):
    with backends.pgbouncer(store.database, mode, sessions) as port, ThreadPoolExecutor() as pool:
        env = store.env | {"VESSELTRACK_DATABASE_URL": f"postgres://tester@127.0.0.1:{port}/{store.name}"}
        first, second = pool.map(lambda _: serve("--threads=1", env=env), range(2))
        with Traffic(first, clients=4) as traffic:
            eventually("jobs flow", lambda: len(traffic.jobs) >= 24)
        assert not traffic.lost() and set(traffic.statuses) == {201, 202}
        second.send("DELETE", traffic.images[0]).expect(204)
        first.get(traffic.images[0]).expect(404)
        assert not listeners(store)
        assert not [line for each in (first, second) for line in each.log.read_text().splitlines() if "WARN" in line]
        second.kill()
        second.start()


def test_a_direct_connection_is_not_taken_for_a_pooler(serve, store):
    serve(env=store.env)
    eventually("it listens", lambda: listeners(store))


def turn_on_tls(database, certificate, key):
    for source, name in [(certificate, "server.crt"), (key, "server.key")]:
        (copy := shutil.copy(source, database.folder / "data" / name)).chmod(0o600)
        if os.geteuid() == 0:
            shutil.chown(copy, "postgres")
    database.query("ALTER SYSTEM SET ssl = on")
    database.query("SELECT pg_reload_conf()")
    eventually("TLS is on", lambda: database.query("SHOW ssl") == ["on"])


def test_require_verifies_the_chain_if_there_is_a_root_certificate(binary, serve, store, tmp_path):
    right, wrong = Authority(tmp_path / "right"), Authority(tmp_path / "wrong")
    turn_on_tls(store.database, right.own, right.own)

    def with_root(root):
        return store.env | {"VESSELTRACK_DATABASE_URL": f"{store.url}?sslmode=require&sslrootcert={root.ca}"}

    (embedded := serve()).kill()
    command = [binary, "copy", "--data-dir", embedded.data]
    refused = subprocess.run(command, env=environment(with_root(wrong)), capture_output=True, text=True, check=False)
    assert refused.returncode == 1 and "certificate" in refused.stderr
    serve(env=with_root(right)).get("/readyz").expect(200)


def test_deleting_needs_no_bulk_form_and_a_stubborn_blob_keeps_no_other(serve, store):
    with gateway(store.blobs.client) as front:
        service = serve(env=store.env | {"AWS_ENDPOINT_URL": front.url})
        images = [service.upload(picture(variant)) for variant in range(3)]
        service.await_job(service.submit(f"{images[0]}/trees", AUTO))
        service.send("DELETE", images[0]).expect(204)
        assert len(store.keys("")) == 2

        # More than a batch of the sweep that cannot be deleted, then one that is gone already, then two real ones.
        front.protected = "locked"
        keys = "SELECT 'locked/' || n, 0 FROM generate_series(1, 110) n UNION ALL SELECT 'images/gone', 0"
        store.database.query(f"INSERT INTO loose_blobs {keys} UNION ALL SELECT blob, 0 FROM images", store.url)
        eventually("the others are erased", lambda: store.keys("") == [])
        left = "SELECT count(*) FROM loose_blobs"
        eventually("only the locked are listed", lambda: store.database.query(left, store.url) == ["110"])
        front.protected = None
        eventually("they go too", lambda: store.database.query(left, store.url) == ["0"])


@pytest.mark.parametrize("recipe", RECIPES)
def test_the_certificate_of_postgresqls_manual_is_taken_or_refused_at_once(serve, tmp_path, recipe):
    own, other = (self_signed(tmp_path / name, recipe) for name in ("own", "other"))
    with backends.postgres() as database:
        turn_on_tls(database, own, own.with_suffix(".key"))

        def start(query):
            url = database.url.replace("127.0.0.1", "localhost") + query
            return serve("--database-url", url, "--blob-url", (tmp_path / "blobs").as_uri())

        secured = "SELECT bool_and(ssl) FROM pg_stat_ssl WHERE pid <> pg_backend_pid()"
        for query in ("", "?sslmode=require", f"?sslmode=verify-ca&sslrootcert={own}"):
            with start(query) as service:
                service.upload(picture())
                assert database.query(secured) == ["t"]
        with pytest.raises(RuntimeError, match="certificate"):
            start(f"?sslmode=verify-ca&sslrootcert={other}")


@pytest.mark.parametrize("isolation", ["repeatable read", "serializable"])
def test_the_databases_default_isolation_changes_nothing(serve, store, isolation):
    store.database.query(f"ALTER DATABASE {store.name} SET default_transaction_isolation = '{isolation}'")
    with ThreadPoolExecutor(8) as pool:
        replicas = list(pool.map(lambda _: serve("--threads=1", env=store.env), range(2)))
        [image] = set(pool.map(lambda replica: replica.upload(picture()), replicas * 4))
        replicas[0].send("POST", f"{image}/tracing").expect(201)
        edits = {"edits": [{"op": "set-spacing", "x": 0.1}]}
        replies = pool.map(lambda it: it.send("PATCH", f"{image}/tracing", edits).expect(200), replicas * 4)
        assert sorted(reply.json()["revision"] for reply in replies) == list(range(2, 10))
    with Traffic(replicas[0], clients=4) as traffic:
        eventually("jobs flow", lambda: len(traffic.jobs) >= 24)
    assert not traffic.lost() and set(traffic.statuses) == {201, 202}
    assert not [line for each in replicas for line in each.log.read_text().splitlines() if "WARN" in line]
