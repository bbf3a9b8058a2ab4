"""A real OpenID Connect provider, the people that it knows, and tokens that it would never issue."""

import base64
import hashlib
import json
import secrets
import time
import urllib.error
import urllib.request
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qs, urlencode, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

from .backends import free_port, listening
from .client import Client, Reply

AUDIENCE = "https://vesseltrack.example"
#: Nothing listens here: the code is read from the redirect.
CALLBACK = "http://127.0.0.1:9/callback"
PEOPLE = {
    "viewer": {"name": "A Viewer", "roles": ["viewer"], "site": "north"},
    "grader": {"name": "First Grader", "roles": ["grader"], "site": "north"},
    "senior": {"name": "Zweite Prüferin", "roles": ["grader"], "site": "south"},
    "admin": {"name": "An Admin", "roles": ["admin", "other"], "site": "north"},
    "visitor": {"name": "A Visitor", "roles": ["other"], "site": "north"},
}


def base64url(data: bytes | int) -> str:
    raw = data.to_bytes((data.bit_length() + 7) // 8) if isinstance(data, int) else data
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


class Key:
    """An RSA key, or for ES256 one on the curve P-256."""

    def __init__(self, algorithm: str = "RS256") -> None:
        self.head = {"kid": secrets.token_hex(4), "alg": algorithm}
        self.private: Any = (
            ec.generate_private_key(ec.SECP256R1()) if algorithm == "ES256" else rsa.generate_private_key(65537, 2048)
        )

    def jwk(self) -> dict[str, str]:
        own = self.private.private_numbers()
        public = own.public_numbers
        if self.head["alg"] == "ES256":
            parts = {"x": public.x, "y": public.y, "d": own.private_value}
            return self.head | {"kty": "EC", "crv": "P-256"} | {k: base64url(v.to_bytes(32)) for k, v in parts.items()}
        parts = {"n": public.n, "e": public.e, "d": own.d, "p": own.p, "q": own.q}
        parts |= {"dp": own.dmp1, "dq": own.dmq1, "qi": own.iqmp}
        return self.head | {"kty": "RSA"} | {name: base64url(value) for name, value in parts.items()}

    def sign(self, message: bytes) -> bytes:
        if self.head["alg"] == "ES256":
            pair = utils.decode_dss_signature(self.private.sign(message, ec.ECDSA(hashes.SHA256())))
            return b"".join(number.to_bytes(32) for number in pair)
        return bytes(self.private.sign(message, padding.PKCS1v15(), hashes.SHA256()))


class StopAtCallback(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *arguments: Any) -> Any:
        return None if arguments[-1].startswith(CALLBACK) else super().redirect_request(*arguments)


class Provider:
    """npm's `oidc-provider`. It signs with the first of its keys, and reads its settings when it starts."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.port, self.running = folder, free_port(), ExitStack()
        self.url = f"http://127.0.0.1:{self.port}"
        self.flags = ["--oidc-issuer", self.url, "--oidc-audience", AUDIENCE, "--oidc-client-id", "page"]
        self.keys, self.pages, self.seconds = [Key()], [CALLBACK], 3600

    def start(self) -> None:
        settings = {"keys": [key.jwk() for key in self.keys], "people": PEOPLE, "pages": self.pages}
        (path := self.folder / "provider.json").write_text(
            json.dumps(settings | {"audience": AUDIENCE, "seconds": self.seconds})
        )
        command = ["node", str(Path(__file__).with_name("provider.js")), str(self.port), str(path)]
        self.running.enter_context(listening(command, self.port))

    def stop(self) -> None:
        self.running.close()

    def tokens(self, person: str, audience: str = AUDIENCE) -> Any:
        """By authorization code with PKCE."""
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(), StopAtCallback()
        browser, verifier = urllib.request.build_opener(*handlers), secrets.token_urlsafe(40)
        common = {"client_id": "page", "redirect_uri": CALLBACK, "resource": audience}
        asked = {"response_type": "code", "scope": "openid", "login_hint": person, "code_challenge_method": "S256"}
        asked["code_challenge"] = base64url(hashlib.sha256(verifier.encode()).digest())
        try:
            browser.open(f"{self.url}/auth?{urlencode(common | asked)}")
        except urllib.error.HTTPError as redirect:
            [code] = parse_qs(urlsplit(redirect.headers["Location"]).query)["code"]
        grant = {"grant_type": "authorization_code", "code": code, "code_verifier": verifier}
        return json.load(browser.open(f"{self.url}/token", urlencode(common | grant).encode()))

    def sign_in(self, service: Client, person: str) -> "Bearer":
        return Bearer(service, self.tokens(person)["access_token"])

    def forged(self, head: dict[str, Any] | None = None, sign: Any = None, **changes: Any) -> str:
        """An admin's token. A claim that is changed to None is left out."""
        claims = {"iss": self.url, "aud": AUDIENCE, "sub": "admin", "exp": int(time.time()) + 600, "roles": ["admin"]}
        claims = {name: value for name, value in (claims | changes).items() if value is not None}
        message = ".".join(base64url(json.dumps(part).encode()) for part in (self.keys[0].head | (head or {}), claims))
        return f"{message}.{base64url((sign or self.keys[0].sign)(message.encode()))}"

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class Bearer(Client):
    """Someone who calls with a token or a key."""

    def __init__(self, service: Client, token: str) -> None:
        super().__init__(service.url)
        self.token = token

    def send(self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None) -> Reply:
        return super().send(method, path, body, {"Authorization": f"Bearer {self.token}"} | (headers or {}))


def trail(admin: Client, image: str) -> list[tuple[str, str]]:
    """Who did what to an image, from the first on."""
    entries = admin.get(f"/v1/audit?limit=1000&image={image.rsplit('/', 1)[-1]}").expect(200).json()["items"]
    return [(entry["subject"], entry["action"]) for entry in reversed(entries)]
