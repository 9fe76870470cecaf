"""MATPOWER's branches as lines, by the DC model of its `makeBdc` and `makeAang`."""

from collections import Counter
from dataclasses import replace
from math import inf, radians

from market.case.network import Line
from market.readers.findings import Findings
from market.readers.peers.matpower.contents import Contents
from market.readers.peers.matpower.matrices import Row, noting_faults

# Columns, as MATPOWER names them.
F_BUS = 0
T_BUS = 1
BR_X = 3
RATE_A = 5
RATE_B = 6
RATE_C = 7
TAP = 8
SHIFT = 9
BR_STATUS = 10
ANGMIN = 11
ANGMAX = 12

SMALLEST_REACTANCE = 1e-5
"""Per unit, for a branch without any: a DC flow divides by it."""
FULL_TURN = 360


def read_lines(contents: Contents, isolated: set[str], findings: Findings) -> tuple[Line, ...]:
    lines = []
    circuits: Counter[tuple[str, str]] = Counter()
    for row in contents.rows["branch"]:
        with noting_faults(findings):
            ends = row.bus(F_BUS), row.bus(T_BUS)
            circuits[ends] += 1
            name = "-".join(ends) + (f" #{circuits[ends]}" if circuits[ends] > 1 else "")
            if row[BR_STATUS] <= 0 or isolated.intersection(ends):
                findings.repairs["branches out of service were left out"].append(name)
            else:
                lines.append(_with_angles(_line(name, row, findings), row, contents.base))
    return tuple(lines)


def _line(name: str, row: Row, findings: Findings) -> Line:
    if not row[BR_X]:
        findings.repairs[f"branches without reactance were given {SMALLEST_REACTANCE:g} p.u."].append(name)
    # A ratio of 0 marks a line, and a rating of 0 means no limit.
    reactance = (row[BR_X] or SMALLEST_REACTANCE) * (row[TAP] or 1.0)
    limit = row[RATE_A] or inf
    emergency = row[RATE_C] or row[RATE_B] or limit
    return Line(
        name, row.bus(F_BUS), row.bus(T_BUS), reactance, limit, None if emergency == limit else emergency
    )


def _with_angles(line: Line, row: Row, base: Row) -> Line:
    """flow = base · (angle at source − angle at target − shift) / reactance, so angles bound the flow."""
    least = max(row[ANGMIN], -FULL_TURN)
    most = min(row[ANGMAX], FULL_TURN) if len(row.cells) > ANGMAX else FULL_TURN
    limited = (least, most) not in ((0, 0), (-FULL_TURN, FULL_TURN)) and len(row.cells) > ANGMIN
    if not (limited or row[SHIFT]) or not 0 < abs(line.reactance) < inf:
        return line
    if not 0 < base[0] < inf:
        raise base.fault(f"is {base[0]:g}; it must be above 0")
    per_degree = base[0] * radians(1) / line.reactance
    line = replace(line, shift=0.0 - per_degree * row[SHIFT])
    if not limited:
        return line
    if least > most:
        raise row.fault(f"has ANGMIN {row[ANGMIN]:g} above ANGMAX {row[ANGMAX]:g}")
    return _bounded(line, *sorted(per_degree * angle + line.shift for angle in (least, most)))


def _bounded(line: Line, low: float, high: float) -> Line:
    """The line within further bounds, by its ratings alone where those can say it."""
    emergency = line.limit if line.emergency_limit is None else line.emergency_limit
    if min(-low, high) >= max(line.limit, emergency):
        return line
    if low != -high:
        return replace(line, min_flow=low, max_flow=high)
    limit = min(line.limit, high)
    emergency = min(emergency, high)
    return replace(line, limit=limit, emergency_limit=None if emergency == limit else emergency)
