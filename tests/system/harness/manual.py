"""The examples in the manual."""

import re

from .service import ROOT


def examples(page: str, heading: str = "") -> list[str]:
    """The blocks of code on a page, or in one of its sections."""
    text = (ROOT / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
