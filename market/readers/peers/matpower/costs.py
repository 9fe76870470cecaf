"""A row of `gencost` or `dclinecost` as a cost curve."""

from typing import NamedTuple

import numpy as np

from market.case.participants import Curve
from market.readers.findings import Findings
from market.readers.peers.matpower.matrices import Row
from market.readers.peers.matpower.polynomial import ERROR, ERROR_OUT_OF_REACH, linear_pieces
from market.readers.repairs import convex_curve, cut_curve
from market.validation.limits import MAX_CURVE_POINTS, MAX_MAGNITUDE
from market.validation.units import first_dip

# Columns, as MATPOWER names them.
MODEL, STARTUP, SHUTDOWN, NCOST, COST = range(5)
PIECEWISE = 1
POLYNOMIAL = 2

_HIGHEST_DEGREE = 6


class Span(NamedTuple):
    """MW from `low` to `high`, of which no more than `reach` can ever be taken."""

    low: float
    high: float
    reach: float


def cost_curve(name: str, row: Row, span: Span, findings: Findings) -> Curve:
    figures = _figures(row)
    if row[MODEL] == PIECEWISE:
        points = tuple(dict.fromkeys(zip(figures[::2], figures[1::2], strict=True)))
        if not (np.diff([mw for mw, _ in points]) > 0).all():
            raise row.fault("is a cost curve whose MW do not rise")
        curve = convex_curve(name, cut_curve(points, span.low, span.high), findings)
        if dip := first_dip(curve):
            raise row.fault(f"is not convex: the marginal cost of {name!r} falls at {dip[0]:g} MW")
        return curve
    coefficients = np.trim_zeros(np.array(figures), "f")
    if len(coefficients) <= 2:
        return tuple((mw, float(np.polyval(coefficients, mw))) for mw in sorted({span.low, span.high}))
    if len(coefficients) > _HIGHEST_DEGREE + 1:
        raise row.fault(f"is a polynomial of degree {len(coefficients) - 1}; the limit is {_HIGHEST_DEGREE}")
    pieces = linear_pieces(coefficients, *span)
    if pieces is None:
        raise row.fault(f"is not convex: the marginal cost of {name!r} falls as its output rises")
    findings.notes.append(
        f"polynomial costs are cut into linear pieces that keep marginal cost within about {ERROR:.0%} "
        f"({ERROR_OUT_OF_REACH:.0%} at outputs above the whole load)"
    )
    return pieces


def _figures(row: Row) -> list[float]:
    if row[MODEL] not in (PIECEWISE, POLYNOMIAL):
        raise row.fault(f"has the cost model {row[MODEL]:g}, not 1 (piecewise linear) or 2 (polynomial)")
    count = row[NCOST] * (2 if row[MODEL] == PIECEWISE else 1)
    if not 0 < count <= len(row.cells) - COST or row[NCOST] % 1:
        raise row.fault(
            f"needs {count:g} cost values according to its NCOST, but has {len(row.cells) - COST}"
        )
    if row[NCOST] > MAX_CURVE_POINTS:
        raise row.fault(f"has {row[NCOST]:,.0f} points or terms; the limit is {MAX_CURVE_POINTS:,}")
    figures = [row[COST + index] for index in range(int(count))]
    if max(map(abs, figures)) > MAX_MAGNITUDE:
        raise row.fault(f"has a cost value beyond ±{MAX_MAGNITUDE:g}")
    return figures
