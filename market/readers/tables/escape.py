"""The apostrophe that keeps a name from being taken for a formula, a comment or a column of times."""

from market.readers.sheets.series import TIME_HEADINGS
from market.readers.sheets.table import bare

FORMULA_SIGNS = ("=", "+", "-", "@")


def _misleads(name: str) -> bool:
    return name.startswith((*FORMULA_SIGNS, "'", "# ")) or bare(name) in TIME_HEADINGS


def escaped(name: str) -> str:
    return f"'{name}" if _misleads(name) else name


def unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _misleads(cell[1:]) else cell
