"""What a MATPOWER file assigns to its case. Code is never run, so any that may change it is refused."""

import re
from dataclasses import dataclass
from pathlib import Path

from market.readers.files import read_text
from market.readers.findings import Findings
from market.readers.peers.matpower.matrices import SHAPES, Row, read_rows
from market.readers.peers.matpower.statements import CONTINUED, TEXT, Statement, statements

_READ = {*SHAPES, "baseMVA", "version", "genfuel"}
_WITHOUT_EFFECT = {"areas", "bus_coords", "bus_geo"}
_NOT_MODELLED = {
    "storage": "storage",
    "switch": "switches",
    "reserves": "reserves",
    "if": "interface limits",
    "softlims": "soft limits",
    "userfcn": "functions to call",
    **dict.fromkeys(("A", "l", "u", "z0", "zl", "zu"), "constraints of your own"),
    **dict.fromkeys(("N", "H", "Cw", "fparm"), "costs of your own"),
    **dict.fromkeys(("busdc", "convdc", "branchdc", "dcbus", "dcconv", "dcbranch"), "a DC grid"),
}

_HEADER = re.compile(r"function\b\s*+(?:\[?+\s*+(\w++)\s*+\]?+\s*+=)?")
_ASSIGNMENT = re.compile(r"(\w[\w.]*+|\[[\w\s,~]*+\])\s*+=(?!=)\s*+")
_HARMLESS = re.compile(r"(?:define_constants|clc|end|endfunction)\Z|(?:disp|fprintf|warning)\s*+\(")
_REACHES_OUT = re.compile(r"\b(?:f?eval\w*+|assignin|load|run)\b")
_ADVICE = "and Unravel does not run MATLAB code; load the case in MATPOWER and write it out with savecase"


@dataclass(frozen=True)
class Contents:
    """The rows of each matrix, none where it is absent; `baseMVA` as a row of one; the generators' fuels."""

    rows: dict[str, list[Row]]
    base: Row
    fuels: list[str]


def read_contents(path: Path, findings: Findings) -> Contents:
    code = list(statements(read_text(path, findings), findings))
    prefix = _prefix(code)
    given = _assignments(code, prefix, findings)
    absent = [f"mpc.{name}" for name in ("bus", "gen", "branch") if name not in given]
    if absent and not findings.problems:
        raise findings.refusal(f"it is not a MATPOWER case: it has no {' or '.join(absent)}")
    if "gencost" not in given and not absent:
        findings.problems.append("it has no mpc.gencost, and a market needs costs")
    for name, value in given.items():
        if name not in _READ:
            _leave_out(name, value, findings)
    # Version 1 keeps results in the columns that later became ramps and limits on angles.
    old = not prefix or given.get("version", Statement(0, "")).code.strip("'\"") == "1"
    rows = {name: read_rows(name, given[name], old, findings) if name in given else [] for name in SHAPES}
    if findings.problems:
        raise findings.refusal()
    line, base = given.get("baseMVA", Statement(0, ""))
    place = f"line {line}: mpc.baseMVA" if base else "mpc.baseMVA, which angles need,"
    fuels = re.findall(TEXT, given["genfuel"].code) if "genfuel" in given else []
    return Contents(rows, Row(place, [base.strip("[] ")]), [fuel[1:-1] for fuel in fuels])


def _prefix(code: list[Statement]) -> str:
    """What the case's fields begin with: `mpc.` as a rule, and nothing in version 1."""
    if code and (header := _HEADER.match(code[0].code)) and header[1]:
        return f"{header[1]}."
    targets = (match[1] for statement in code if (match := _ASSIGNMENT.match(statement.code)))
    return next((name.removesuffix("bus") for name in targets if name.split(".")[-1] == "bus"), "mpc.")


def _assignments(code: list[Statement], prefix: str, findings: Findings) -> dict[str, Statement]:
    """The value of each field. Other variables cannot change the case, so they are passed over."""
    variables = {prefix.split(".")[0]} if prefix else _READ
    given: dict[str, Statement] = {}
    for index, (line, text) in enumerate(code):
        header = _HEADER.match(text)
        if text == "return" or (header and index):
            break
        match = _ASSIGNMENT.match(text)
        target = match[1] if match else ""
        value = text[match.end() :] if match else ""
        if not variables.intersection(re.findall(r"(?<![\w.])\w++", target)):
            if header or (
                (match or _HARMLESS.match(text)) and not _REACHES_OUT.search(re.sub(TEXT, "", text))
            ):
                continue
        elif not given and value in ("struct", "struct()", "[]"):
            continue
        elif target.startswith(prefix) and target[0] != "[" and target.removeprefix(prefix) not in given:
            above = text.count(CONTINUED, 0, len(text) - len(value))
            given[target.removeprefix(prefix)] = Statement(line + above, value)
            continue
        quoted = " ".join(text[:60].split()) + "..." * (len(text) > 60)
        findings.problems.append(f"line {line}: `{quoted}` may change the case, {_ADVICE}")
    return given


def _leave_out(name: str, value: Statement, findings: Findings) -> None:
    """Names and single figures are labels. A table of figures that we do not know may not be."""
    field = name.split(".")[0]
    if not value.code.strip("[]{};\n\t ") or field in _WITHOUT_EFFECT:
        return
    place = f"line {value.line}: mpc.{name[:60]}"
    if field in _NOT_MODELLED:
        findings.problems.append(
            f"{place} holds {_NOT_MODELLED[field]}, which this reader does not model; "
            "take it out, and add what you need after `unravel convert`"
        )
    elif value.code[0] == "[" and not field.endswith(("name", "names")):
        findings.problems.append(
            f"{place} is unknown, and may change the answer; if it does not, take it out"
        )
    else:
        findings.repairs["these fields hold only labels, and were not read"].append(f"mpc.{name[:60]}")
