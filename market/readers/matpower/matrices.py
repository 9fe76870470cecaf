"""The matrices of a MATPOWER file. The file is parsed, never run."""

import re
from pathlib import Path

import numpy as np

from market.arrays import Array
from market.readers.files import read_text
from market.readers.findings import Findings
from market.validation.limits import MAX_BUSES, MAX_LINES, MAX_PARTICIPANTS

# The columns that are read, and the most rows. A `gencost` may have a second half for reactive power.
_SHAPES = {
    "bus": (7, MAX_BUSES),
    "gen": (10, MAX_PARTICIPANTS),
    "branch": (11, MAX_LINES),
    "gencost": (4, 2 * MAX_PARTICIPANTS),
    "dcline": (11, MAX_LINES),
}
_NAMES = "|".join(_SHAPES)


def read_matrices(path: Path, findings: Findings) -> tuple[dict[str, Array], list[str]]:
    """The matrices by name, and the generators' fuels if the file lists them."""
    code = _without_comments(read_text(path, findings))
    matrices = {}
    for match in re.finditer(
        rf"(?:^|;)[ \t]*(?:\w+\.)?({_NAMES})\b[ \t]*(\([^=\n]*\))?[ \t]*=", code, re.MULTILINE
    ):
        name, line = match[1], code.count("\n", 0, match.start(1)) + 1
        body = re.compile(r"\s*\[([^][]*)\][ \t]*(?:[;,\n]|\Z)").match(code, match.end())
        if match[2] or not body or name in matrices:
            raise findings.refusal(
                f"line {line}: {name} is not one closed matrix of plain numbers, and code is not run; "
                "if the file computes it, load it in MATPOWER and write it out with savecase"
            )
        matrices[name] = _matrix(name, body[1], code.count("\n", 0, body.start(1)) + 1, findings)
    if absent := [f"mpc.{name}" for name in ("bus", "gen", "branch") if name not in matrices]:
        raise findings.refusal(f"it is no MATPOWER case: it has no {' or '.join(absent)}")
    if "gencost" not in matrices:
        findings.problems.append("it has no mpc.gencost, and a market needs costs")
    if findings.problems:
        raise findings.refusal()
    fuels = re.search(r"\.genfuel\s*=\s*\{([^}]*)\}", code)
    return matrices, re.findall(r"'([^'\n]*)'", fuels[1]) if fuels else []


def _without_comments(code: str) -> str:
    """The code with its comments blanked, and each line where it was."""
    lines, depth = [], 0
    for line in code.split("\n"):
        depth += line.strip() == "%{"
        lines.append("" if depth else re.split("[%#]", line, maxsplit=1)[0].replace("\xa0", " "))
        depth -= depth > 0 and line.strip() == "%}"
    return "\n".join(lines)


def _matrix(name: str, body: str, first_line: int, findings: Findings) -> Array:
    least, most = _SHAPES[name]
    rows: list[tuple[int, list[str]]] = []
    carried = ""
    for line, content in enumerate(body.split("\n"), start=first_line):
        content, continues, _ = (carried + content).partition("...")
        carried = content + " " if continues else ""
        if not continues:
            rows += [(line, words) for row in content.split(";") if (words := row.replace(",", " ").split())]
    if len(rows) > most:
        raise findings.refusal(f"mpc.{name} has {len(rows):,} rows; the limit is {most:,}")
    # Cost rows of unequal length are common in files made by hand, and each states its own length.
    width = (
        max((len(words) for _, words in rows), default=least)
        if name == "gencost" or not rows
        else len(rows[0][1])
    )
    if width > 2_100:
        raise findings.refusal(f"mpc.{name} has {width:,} columns; are the ends of its rows missing?")
    matrix = np.full((len(rows), max(width, least)), np.nan)
    for index, (line, words) in enumerate(rows):
        place = f"line {line}: row {index + 1} of mpc.{name}"
        if len(words) < least or (name != "gencost" and len(words) != width):
            findings.problems.append(f"{place} has {len(words)} columns, not {max(width, least)}")
            continue
        for column, word in enumerate(words):
            try:
                matrix[index, column] = value = float(word.replace("−", "-"))
            except ValueError:
                value = np.nan
            if value != value:
                findings.problems.append(
                    f"{place} has {word[:30]!r} in column {column + 1}, which is no number"
                )
    return matrix
