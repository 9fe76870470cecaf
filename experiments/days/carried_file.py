"""The profit that yesterday's settlement carried over midnight, as JSON. It is 0 where not listed."""

import json
from pathlib import Path

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.readers.files import read_text
from market.readers.findings import Findings
from market.readers.json_files.case import parse
from market.readers.json_files.values import members
from market.validation.messages import shown, suggestion

FORMAT = "unravel-carried"
VERSION = 1


def carried_text(case: Case, carried: Array) -> str:
    amounts = {
        p.name: amount for p, amount in zip(case.participants, carried.tolist(), strict=True) if amount
    }
    return json.dumps({"format": FORMAT, "version": VERSION, "participants": amounts}) + "\n"


def read_carried(path: str | Path, case: Case) -> Array:
    """By participant."""
    findings = Findings(str(path))
    document = parse(read_text(Path(path), findings), Path(path), findings)
    if not isinstance(document, dict) or (document.get("format"), document.get("version")) != (
        FORMAT,
        VERSION,
    ):
        raise findings.refusal(
            f'it holds no carried profit: it needs "format": "{FORMAT}" and "version": {VERSION}'
        )
    index = {participant.name: i for i, participant in enumerate(case.participants)}
    carried = np.zeros(len(index))
    for name, amount in members(document.get("participants"), "participants", findings.problems).items():
        if name not in index:
            findings.problems.append(f"{case.name} has no participant {shown(name)}{suggestion(name, index)}")
        elif type(amount) not in (int, float) or not abs(amount) < 1e18:
            findings.problems.append(
                f"participant {shown(name)}: expected an amount of money, not {shown(amount)}"
            )
        else:
            carried[index[name]] = amount
    if findings.problems:
        raise findings.refusal()
    return carried
