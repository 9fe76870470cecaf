"""Which files are tables of offers. Their headings tell, whatever the files are called."""

import re
from pathlib import Path
from typing import Literal

from market.readers.files import visible

Layout = Literal["iso-ne", "pjm", "plain"]

_HEAD_BYTES = 16_000


def layout_of(path: Path) -> Layout | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        # Headings are ASCII, which every encoding that we read holds as it is, or beside zero bytes.
        head = file.read(_HEAD_BYTES).replace(b"\x00", b"").decode("ascii", errors="ignore").lower()
    for line in head.splitlines()[:30]:
        headings = {re.sub("[^a-z0-9]", "", cell) for cell in re.split("[,;|\t]", line)}
        if {"maskedassetid", "economicmaximum"} <= headings:
            return "iso-ne"
        if {"unitcode", "bid1"} <= headings:
            return "pjm"
        if {"unit", "maxmw"} <= headings and headings & {"price", "price1"}:
            return "plain"
    return None


def offer_files(source: Path) -> dict[Path, Layout]:
    """The source itself if it is a table of offers, or those among a folder's tables."""
    if source.is_dir():
        paths = [path for path in visible(source) if path.suffix.lower() in (".csv", ".tsv", ".txt")]
    else:
        paths = [] if source.suffix.lower() in (".json", ".m") else [source]
    return {path: layout for path in paths if (layout := layout_of(path))}
