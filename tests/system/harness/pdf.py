"""A PDF as Poppler reads it."""

import subprocess
import unicodedata


def text_of(file: bytes) -> str:
    """The text of a file that has one page, and that Poppler reads without complaint."""
    read = subprocess.run(["pdftotext", "-layout", "-", "-"], input=file, capture_output=True, check=True)
    assert (read.stderr, read.stdout.count(b"\f")) == (b"", 1)
    return unicodedata.normalize("NFC", read.stdout.decode())
