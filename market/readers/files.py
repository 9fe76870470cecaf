"""The one place where input files are found, measured and decoded."""

import codecs
import re
from pathlib import Path

from market.readers.findings import Findings
from market.validation.limits import MAX_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def label(path: Path, findings: Findings) -> str:
    """How a message begins that is about `path`: with its name, unless it is the source itself."""
    return "" if path == Path(findings.source) else f"{path.name}: "


def read_bytes(path: Path, findings: Findings) -> bytes:
    place = label(path, findings)
    try:
        if not path.is_file():
            raise findings.refusal(
                f"{place}{'it is not a regular' if path.exists() else 'there is no such'} file"
            )
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise findings.refusal(
                f"{place}it has {size / 2**20:,.0f} MB; the limit is {MAX_FILE_BYTES >> 20} MB"
            )
        return path.read_bytes()
    except OSError as error:
        raise findings.refusal(f"{place}it cannot be read: {error.strerror}") from None


def read_text(path: Path, findings: Findings) -> str:
    return decoded(read_bytes(path, findings), path, findings)


def decoded(data: bytes, path: Path, findings: Findings) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with Unix line ends."""
    place = label(path, findings)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        western = None if encoding else _western(data)
        if western is None:
            expected = encoding.upper() if encoding else "UTF-8 or Windows-1252"
            raise findings.refusal(
                f"{place}line {line} is not {expected} text; save the file as UTF-8"
            ) from None
        text = western
        findings.notes.append(
            f"{path.name}: line {line} is not UTF-8, so the file was read as Windows-1252; "
            "if names look wrong, save it as UTF-8"
        )
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise findings.refusal(f"{place}it is not a text file")
    if not text or text.isspace():
        raise findings.refusal(f"{place}it is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _western(data: bytes) -> str | None:
    """The text with each byte that is not UTF-8 taken as Windows-1252, since edited files mix the two.

    Western words never have four such bytes in a row; other code pages, which cannot be told apart, do.
    """
    text = data.decode("utf-8", errors="surrogateescape")
    if re.search("[\udc80-\udcff]{4}|[\udc81\udc8d\udc8f\udc90\udc9d]", text):
        return None
    return text.translate({0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)})


def _unmarked(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero byte beside every Latin letter."""
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def visible(folder: Path) -> list[Path]:
    """A folder's entries, without hidden files and the lock files of office programs."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def locate(folder: Path, relative: str) -> Path | None:
    """A path below `folder` as Windows would find it: in any case, with either slash."""
    path = folder
    for part in relative.replace("\\", "/").split("/"):
        if (path / part).exists():
            path /= part
        elif path.is_dir() and (same := [p for p in visible(path) if p.name.lower() == part.lower()]):
            path = same[0]
        else:
            return None
    return path
