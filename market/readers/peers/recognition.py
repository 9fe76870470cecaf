"""What a file or folder holds, by its content and whatever its name."""

import gzip
import re
import zlib
from pathlib import Path
from typing import Any, Literal

from market.errors import InputError
from market.readers.files import locate, read_text
from market.readers.findings import Findings

MAX_GUNZIPPED_BYTES = 32 * 2**20
"""Lower than the limit on a plain file, since a thousandth of this can hold it."""

_MOST_BRACKETS = 1_000_000
_SIGNATURES: dict[Literal["gzip", "netcdf"], tuple[bytes, ...]] = {
    "gzip": (b"\x1f\x8b",),
    "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
}


def container(path: Path) -> Literal["gzip", "netcdf", "json", ""]:
    """The kind of file that its first bytes show."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        head = file.read(1024)
    for kind, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return kind
    # Marks of encoding, and the zero bytes of UTF-16, may stand around the first letters.
    return "json" if re.match(rb'[\xef\xbb\xbf\xff\xfe\s\x00]*\{[\s\x00]*"', head) else ""


def gunzipped(path: Path, findings: Findings) -> bytes:
    try:
        with gzip.open(path) as file:
            data = file.read(MAX_GUNZIPPED_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise findings.refusal(f"it is a damaged gzip file: {error}") from None
    if len(data) > MAX_GUNZIPPED_BYTES:
        raise findings.refusal(
            f"it unpacks to more than the limit of {MAX_GUNZIPPED_BYTES >> 20} MB; "
            "if you trust it, unpack it first"
        )
    if data.count(b"{") + data.count(b"[") > _MOST_BRACKETS:
        raise findings.refusal(f"it unpacks to more than the limit of {_MOST_BRACKETS:,} objects and lists")
    return data


def json_dialect(data: Any) -> Literal["egret", "unit_commitment_jl", ""]:
    """The other tool whose JSON this is, if any."""
    if not isinstance(data, dict) or data.keys() & {"demand", "thermal_generators"}:
        return ""
    if "elements" in data:
        return "egret"
    return "unit_commitment_jl" if data.keys() & {"Parameters", "Buses", "Generators"} else ""


def is_pypsa_folder(folder: Path) -> bool:
    """Our own tables may have the same names as PyPSA's, but not these headings."""
    for name, heading in (("network.csv", "pypsa_version"), ("generators.csv", "p_nom")):
        if path := locate(folder, name):
            try:
                head = read_text(path, Findings(str(folder)))[:10_000]
            except InputError:
                continue
            if re.search(rf"\b{heading}\b", head):
                return not locate(folder, "load.csv") or name == "network.csv"
    return False
