"""Self-signed certificates of the two kinds that the manuals of Orthanc and PostgreSQL lead to."""

import subprocess
from pathlib import Path

RECIPES = ("marked as a CA", "version 1")


def self_signed(stem: Path, recipe: str) -> Path:
    """Gives the certificate. Its key lies beside it, as `.key`."""
    certificate, key, request = (stem.with_suffix(suffix) for suffix in (".crt", ".key", ".csr"))
    new = ["req", "-new", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=localhost", "-keyout", str(key)]
    steps = {
        "marked as a CA": [[*new, "-x509", "-out", str(certificate)]],
        "version 1": [
            [*new, "-out", str(request)],
            ["x509", "-req", "-in", str(request), "-signkey", str(key), "-out", str(certificate)],
        ],
    }
    for step in steps[recipe]:
        subprocess.run(["openssl", *step], check=True, capture_output=True)
    return certificate
