"""The apostrophe that keeps a name from being taken for a formula, a number, a remark or a heading."""

import re

from market.readers.sheets.cells import text
from market.readers.sheets.headings import names_a_time
from market.readers.sheets.table import OUR_UNITS, REMARKS, bare

FORMULA_SIGNS = ("=", "+", "-", "@")

# A spreadsheet that does not split on commas takes no notice of the quotes that follow one. It starts a new
# cell at each semicolon, tab or line end within a name.
_NEW_CELL = r"(?<=[;\t\r\n])"
_FORMULA = r"""(?=[ "']*+[=+\-@])"""


def guarded_within(name: str) -> str:
    """With an apostrophe before each later part that could become a formula of its own."""
    return re.sub(_NEW_CELL + _FORMULA, "'", name)


def _misleads(name: str) -> bool:
    return (
        name.startswith((*FORMULA_SIGNS, "'", "# "))
        or guarded_within(name) != name
        or text(name) != name
        or bare(name) in REMARKS
        or names_a_time(name)
        # A row of nothing but such names would pass for a row of units, or for a repeated header.
        or bool(name and OUR_UNITS.fullmatch(name))
        or name == "name"
    )


def escaped(name: str) -> str:
    return f"'{guarded_within(name)}" if _misleads(name) else name


def unescaped(cell: str) -> str:
    if not (cell.startswith("'") and _misleads(cell[1:])):
        return cell
    return re.sub(f"{_NEW_CELL}'{_FORMULA}", "", cell[1:])
