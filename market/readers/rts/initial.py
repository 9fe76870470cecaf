"""The units' state before the first period."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from market.case import State, initial_state
from market.case.participants import Store, Unit
from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.repairs import initial_output
from market.readers.rts.folder import INITIAL_STATUS, rows
from market.validation.messages import some

_BASE_LOAD_HOURS = 8
"""Units with at least this minimum up time are on at the start: coal, combined cycles and nuclear."""


def read_state(
    source: Path,
    units: Sequence[Unit],
    stores: Sequence[Store],
    levels: Mapping[str, float],
    prescient: bool,
    findings: Findings,
) -> State:
    """As `initial_status.csv` gives it, and else as Egret assumes it or as suits any day of RTS-GMLC."""
    hours: dict[str, float] = {}
    if locate(source, INITIAL_STATUS):
        power, hours = _stated(source, units, findings)
    elif prescient:
        power = {unit.name: unit.minimum for unit in units}
        findings.notes.append(f"it has no {INITIAL_STATUS}, so all units have long been on at minimum output")
    else:
        # Any day may be the first. At minimum output a unit that this day does not need can stop at once.
        power = {u.name: u.minimum for u in units if u.must_run or u.min_up >= _BASE_LOAD_HOURS}
        findings.notes.append(
            f"RTS-GMLC has no initial state: the {len(power)} units with a minimum up time of "
            f"{_BASE_LOAD_HOURS} h or more have long been on at minimum output, the others off"
        )
    return initial_state(units, stores, power=power, hours=hours, level=levels)


def _stated(
    source: Path, units: Sequence[Unit], findings: Findings
) -> tuple[dict[str, float], dict[str, float]]:
    """The output of the units that are on, and the hours of all in their status.

    The file has a column for each unit. Its first row has the hours on, or off if negative. The second, if
    there is one, has the output in MW.
    """
    lines = list(rows(source, INITIAL_STATUS, findings, headings=[unit.name for unit in units]))
    if not lines:
        raise findings.refusal(
            f"{INITIAL_STATUS}: it needs the units' names, and their hours on or off below"
        )
    if absent := [repr(unit.name) for unit in units if not lines[0].has(unit.name)]:
        raise findings.refusal(f"{INITIAL_STATUS}: it gives no hours on or off for {some(absent)}")
    power = {}
    hours = {}
    for unit in units:
        status = lines[0].number(unit.name)
        hours[unit.name] = abs(status)
        if status == 0:
            findings.problems.append(
                f"{INITIAL_STATUS}: {unit.name!r} has 0 hours, which is neither on nor off"
            )
        elif status > 0:
            output = lines[1].number(unit.name, unit.minimum) if lines[1:] else unit.minimum
            power[unit.name] = initial_output(unit.name, output, unit.curve, findings)
    return power, hours
