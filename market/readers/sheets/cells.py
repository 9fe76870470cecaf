"""Numbers, flags and names as they are typed into cells. A cell that cannot be read raises ValueError."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable
from math import isfinite
from typing import Any

from market.validation.messages import shown

BLANKS = frozenset({"", "na", "n/a", "null", "none", "-", "–", "—"})
"""What stands for a number that is not given. NaN and #N/A do not: they come from failed sums."""

_YES = {"1", "true", "yes", "y", "t", "on", "x", "wahr", "ja", "vrai", "oui", "vero", "verdadero", "sí", "si"}
_NO = {"0", "false", "no", "n", "f", "off", "falsch", "nein", "faux", "non", "falso"}
_SIGNS = str.maketrans({"−": "-", "–": "-", "$": "", "€": "", "£": ""})
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""})
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def trimmed(cell: str) -> str:
    """The text without what cannot be seen, so that names which look alike are alike."""
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()


def text(cell: Any) -> str:
    """A cell as text. A workbook stores bus 101 as a number, and pandas may write it as 101.0."""
    spelt = str(cell)
    return spelt[:-2] if spelt.endswith(".0") and spelt[:-2].isdecimal() else spelt


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in BLANKS


def _digits(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return " ".join(cell.translate(_SIGNS).removeprefix("'").removesuffix("%").split()).replace("- ", "-")


def decimal_mark(cells: Iterable[Any], delimiter: str) -> str:
    """The mark that a table's numbers show; '' if they show both, or none and the delimiter does not tell."""
    marks = set()
    seen = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            digits = _digits(cell)
            fits = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
            if len(fits) == 1:
                marks.add(fits[0])
            elif fits:
                seen.add(digits[-4:-3])
    if marks:
        return marks.pop() if len(marks) == 1 else ""
    # Semicolons are what spreadsheets write where the comma is the decimal mark.
    usual = "," if delimiter == ";" else "."
    return usual if seen <= {usual} else ""


def number(cell: Any, decimal: Callable[[], str], plain: bool) -> float:
    """A finite number with either decimal mark, and any grouping of thousands.

    Args:
        decimal: the table's decimal mark, asked only for a figure such as 1,234 that reads both ways.
        plain: a point is always a decimal point, as in a file that is separated by commas.
    """
    if type(cell) in (int, float) and abs(cell) < 1e300:
        return float(cell)
    if cell == "":
        raise ValueError("it is empty, but needs a number")
    digits = _digits(cell) if isinstance(cell, str) and len(cell) < 100 else ""
    marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
    if _EITHER.fullmatch(digits):
        marks = ["." if plain and "." in digits else decimal()]
        if not marks[0]:
            raise ValueError(
                f"{cell!r} may be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}; write it "
                "without a thousands separator or with another number of decimals, or set decimal_mark"
            )
    if marks:
        value = float(re.sub(rf"[^-+\deE{marks[0]}]", "", digits).replace(",", "."))
        if isfinite(value):
            return value / 100 if cell.endswith("%") else value
    raise ValueError(f"{shown(cell if isinstance(cell, str) else str(cell))} is not a finite number")


def flag(cell: Any) -> bool:
    word = re.sub(r"[.,]0+$", "", text(cell).lower())
    if word not in _YES | _NO:
        raise ValueError(f"{shown(text(cell))} is neither yes nor no")
    return word in _YES


def names(cell: str) -> tuple[str, ...]:
    """Names separated by commas, or else by semicolons. One that holds either is put in double quotes."""
    line = re.sub(r"\r\n?|\n", " ", cell)
    delimiter = "," if "," in line or '"' in line else ";"
    try:
        items = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"its list of names cannot be read: {error}") from None
    return tuple(name for item in items if (name := trimmed(item)))
