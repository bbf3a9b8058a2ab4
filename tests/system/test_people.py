"""Tokens of a real provider, roles, and the audit trail."""

import hmac
import json
import time

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from harness.client import ASYNC, eventually
from harness.dicom import PATIENT_ID, encode, fundus
from harness.dimse import Archive, await_deliveries, c_store, door
from harness.people import Bearer, Key, Provider, trail
from harness.routes import examples
from harness.work import CLICK, picture

KEY = "a-key-for-trials-only-0123456789"
RANKS = {"viewer": 1, "grader": 2, "admin": 3}


def rank_needed(example):
    """From the manual: a viewer reads, a grader also works, an admin also erases and reads the trail."""
    is_erasing = example.method == "DELETE" and example.route.startswith("/v1/images")
    is_reading = example.method == "GET" or example.route == "/v1/comparisons"
    return 3 if is_erasing or example.route == "/v1/audit" else 1 if is_reading else 2


def test_every_route_gives_every_role_its_due(serve, provider):
    service = serve(*provider.flags, env={"VESSELTRACK_API_KEYS": f"clinic:{KEY}"})
    keyed, visitor = Bearer(service, KEY), provider.sign_in(service, "visitor")
    people = {role: provider.sign_in(service, role) for role in RANKS}
    for example in examples(keyed):
        if not example.route.startswith(("/v1/", "/dicomweb/")):
            assert example.send(service).status == 200, example.route
            continue
        assert (example.send(service).status, example.send(visitor).status) == (401, 403), example.route
        done = False
        for role, rank in RANKS.items():
            reply = example.send(people[role])
            if rank < rank_needed(example):
                assert reply.status == 403, (role, example.method, example.route)
            else:
                # What has been started, edited or erased cannot always be so again.
                again = (404, 409, 422) if done and example.method != "GET" else ()
                assert reply.status in example.successes() + again, (role, example.method, example.route, reply.body)
                done = True
    looks = {"list", "view", "export", "compare"}
    assert {it["action"] for it in keyed.items("/v1/audit") if it["subject"] in ("viewer", "visitor")} <= looks
    assert keyed.get("/v1/me").json()["roles"] == list(RANKS)
    me = {"subject": "grader", "name": "First Grader", "tenant": "clinic", "roles": ["grader"]}
    assert people["grader"].get("/v1/me").json() == me


def test_only_a_sound_token_for_this_service_is_taken(serve, provider):
    service, now = serve(*provider.flags), int(time.time())
    public = provider.keys[0].private.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    stranger, viewer = Key(), provider.tokens("viewer")
    head, _, signature = viewer["access_token"].split(".")
    Bearer(service, provider.forged()).get("/v1/me").expect(200)
    refused = {
        "expired": provider.forged(exp=now - 60),
        "endless": provider.forged(exp=None),
        "early": provider.forged(nbf=now + 600),
        "of another issuer": provider.forged(iss=provider.url + "/other"),
        "for no audience": provider.forged(aud=None),
        "for another service": provider.tokens("admin", "https://other.example")["access_token"],
        "an ID token": viewer["id_token"],
        "of nobody": provider.forged(sub=None),
        "unsigned": provider.forged({"alg": "none"}, lambda _: b""),
        "keyed by the public key": provider.forged({"alg": "HS256"}, lambda it: hmac.digest(public, it, "sha256")),
        "signed by a stranger": provider.forged(sign=stranger.sign),
        "with its own key": provider.forged(stranger.head | {"jwk": stranger.jwk()}, stranger.sign),
        "altered": f"{head}.{provider.forged().split('.')[1]}.{signature}",
        "no token": "a.b.c",
    }
    replies = {why: Bearer(service, token).get("/v1/me") for why, token in refused.items()}
    assert {why: reply.status for why, reply in replies.items()} == dict.fromkeys(refused, 401)
    assert all(reply.headers["WWW-Authenticate"].startswith("Bearer") for reply in replies.values())
    assert signature not in service.log.read_text()


def test_keys_are_followed_through_a_rotation_and_kept_while_the_issuer_is_away(serve, tmp_path):
    provider = Provider(tmp_path)
    service = serve(*provider.flags)
    Bearer(service, provider.forged()).get("/v1/me").expect(503)
    with provider:
        first = provider.sign_in(service, "viewer")
        eventually("the issuer is reached", lambda: first.get("/v1/me").status == 200)
    Bearer(service, provider.forged({"kid": "unknown"})).get("/v1/me").expect(401)
    first.get("/v1/me").expect(200)
    provider.keys = [Key("ES256"), Key()]
    with provider:
        provider.sign_in(service, "viewer").get("/v1/me").expect(200)
        first.get("/v1/me").expect(401)


def test_a_claim_keeps_tenants_apart(serve, provider):
    service = serve(*provider.flags, "--oidc-tenant-claim", "site")
    north, south, admin = (provider.sign_in(service, person) for person in ("grader", "senior", "admin"))
    image = south.upload(picture())
    north.get(image).expect(404)
    assert trail(admin, image) == []
    Bearer(service, provider.forged()).get("/v1/me").expect(403)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--oidc-issuer", "http://127.0.0.1:9"], "--oidc-audience"),
        (["--oidc-audience", "a"], "--oidc-issuer"),
        (["--oidc-issuer", "http://issuer.invalid", "--oidc-audience", "a"], "https"),
    ],
)
def test_settings_that_would_leave_it_open_are_refused(serve, flags, cause):
    with pytest.raises(RuntimeError, match=cause):
        serve(*flags)


def test_the_trail_tells_who_did_what_and_outlives_the_image(serve, provider):
    service, source = serve(*provider.flags), fundus(96, AccessionNumber="ACC-55")
    viewer, grader, admin = (provider.sign_in(service, role) for role in RANKS)
    image = grader.upload(encode(source))
    grader.send("POST", f"{image}/tracks", CLICK).expect(200)
    grader.send("POST", f"{image}/tracing").expect(201)
    grader.send("PATCH", f"{image}/tracing", {"edits": [{"op": "set-name", "tree": 99, "name": "a"}]}).expect(422)
    grader.send("PATCH", f"{image}/tracing", {"edits": [{"op": "set-name", "tree": 0, "name": "a"}]}).expect(200)
    for path in ("", "/preview.png", "/tracing", "/tracing?format=csv"):
        viewer.get(image + path).expect(200)
    viewer.get(f"/v1/images?patient_id={PATIENT_ID}").expect(200)
    viewer.send("DELETE", image).expect(403)
    admin.send("DELETE", image).expect(204)
    work = [("grader", action) for action in ("upload", "track", "trace", "edit")]
    assert trail(admin, image) == [*work, ("viewer", "view"), ("viewer", "export"), ("admin", "erase")]
    kept = json.dumps(admin.items("/v1/audit")) + service.log.read_text() + service.get("/metrics").body.decode()
    assert not [it for it in (PATIENT_ID, "ACC-55", source.StudyInstanceUID, "Müller") if it in kept]


def test_the_trail_has_what_comes_and_goes_over_dicom(serve):
    port, flags = door()
    with Archive() as archive:
        service = serve(*flags, "--pacs-url", archive.url)
        assert c_store(port, fundus()) == [0]
        await_deliveries(service, "delivered")
    steps = trail(service, service.items("/v1/images")[0]["id"])
    assert steps[:3] == [("CAMERA@127.0.0.1", "receive"), ("vesseltrack", "trace"), ("vesseltrack", "deliver")]


def test_a_change_whose_record_fails_is_not_made(serve, store):
    service = serve(env=store.env)
    image = service.upload(picture())
    service.send("POST", f"{image}/tracing").expect(201)
    store.database.query("ALTER TABLE audit ADD CHECK (action IN ('view', 'list')) NOT VALID", store.url)
    edits = {"edits": [{"op": "set-name", "tree": 0, "name": "a"}]}
    for change in [("PATCH", f"{image}/tracing", edits), ("DELETE", image), ("POST", "/v1/images", picture(1))]:
        assert service.send(*change).status >= 500
    assert (service.get(f"{image}/tracing").json()["revision"], len(service.items("/v1/images"))) == (1, 1)


def test_a_viewer_compares_only_what_is_traced(serve, provider):
    service = serve(*provider.flags)
    viewer, grader, admin = (provider.sign_in(service, role) for role in RANKS)
    images = [grader.upload(picture(variant)) for variant in range(2)]
    pair = {"before": images[0][-32:], "after": images[1][-32:]}
    for image in images:
        viewer.send("POST", "/v1/comparisons", pair).expect(403)
        grader.send("POST", f"{image}/tracing").expect(201)
    viewer.send("POST", "/v1/comparisons", pair).expect(200)
    viewer.send("POST", "/v1/comparisons", pair, ASYNC).expect(403)
    assert [trail(admin, image)[-1] for image in images] == [("viewer", "compare")] * 2
