"""Tables and numbers as the page prints them."""

import math
from collections.abc import Sequence

from experiments.analysis.headline import Estimate

SMALLEST = 0.0005
"""Less than this, in percent or in dollars, is shown as 0."""


def markdown(labels: Sequence[str], measures: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in ([*labels, *measures], *rows)]
    lines.insert(1, "|" + "---|" * len(labels) + "--:|" * len(measures))
    return "\n".join(lines)


def cell(estimate: Estimate) -> str:
    """The mean, and its interval unless that has no width."""
    low, high = estimate.interval
    size = max(abs(estimate.value), *(0 if math.isnan(end) else abs(end) for end in (low, high)))
    mean = number(estimate.value, size, estimate.signed)
    return f"{mean} ({number(low, size)} to {number(high, size)})" if high - low > SMALLEST else mean


def number(value: float, size: float, signed: bool = False) -> str:
    """With as many decimals as give `size` two digits, and at most three."""
    if math.isnan(value):
        return ""
    decimals = min(max(1 - math.floor(math.log10(max(size, SMALLEST))), 0), 3)
    if round(value, decimals) == 0:
        return "0" if size < SMALLEST else f"{0:.{decimals}f}"
    return f"{value:{'+' * signed},.{decimals}f}".replace("-", "−")
