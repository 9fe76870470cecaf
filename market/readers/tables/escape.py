"""The apostrophe that keeps a name from being taken for a formula, a number, a remark or a time."""

from market.readers.sheets.cells import text
from market.readers.sheets.series import TIME_HEADINGS
from market.readers.sheets.table import REMARKS, bare

FORMULA_SIGNS = ("=", "+", "-", "@")


def _misleads(name: str) -> bool:
    return (
        name.startswith((*FORMULA_SIGNS, "'", "# "))
        or text(name) != name
        or bare(name) in TIME_HEADINGS | REMARKS
    )


def escaped(name: str) -> str:
    return f"'{name}" if _misleads(name) else name


def unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _misleads(cell[1:]) else cell
