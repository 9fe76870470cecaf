"""Limits on the size of input. All lie well above real use."""

from collections.abc import Iterator

from market.case import Case

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2**20
MAX_CELLS = 20_000_000
MAX_CODE_LETTERS = 16_000_000
MAX_CODE_MARKS = 500_000
MAX_CODE_CELLS = 1_000_000
MAX_NESTING = 16
MAX_PARTICIPANTS = 20_000
MAX_BUSES = 5_000
MAX_LINES = 10_000
MAX_PRODUCTS = 200
MAX_CURVE_POINTS = 1_000
MAX_CALENDAR_DAYS = 5 * 366
MAX_PERIODS = MAX_CALENDAR_DAYS * 96
MAX_AUCTION_HOURS = 7 * 24
MAX_SERIES_VALUES = 100_000_000
MAX_STEP_VALUES = 20_000_000
MOST_PROBLEMS = 1_000
MAX_MAGNITUDE = 1e12
"""Beyond this a solver's tolerances mean nothing."""


def count_problems(
    *,
    participants: int = 0,
    buses: int = 0,
    lines: int = 0,
    products: int = 0,
    steps: int = 0,
    periods: int = 0,
) -> Iterator[str]:
    """The first count that is past its limit. Readers ask before they build anything of that size."""
    for count, most, what in (
        (participants, MAX_PARTICIPANTS, "units and other participants"),
        (buses, MAX_BUSES, "buses"),
        (lines, MAX_LINES, "lines and links"),
        (products, MAX_PRODUCTS, "reserve products"),
        (periods, MAX_PERIODS, "periods"),
        (periods * (participants + buses), MAX_SERIES_VALUES, "periods times participants and buses"),
        (periods * steps, MAX_STEP_VALUES, "periods times steps of bids"),
    ):
        if count > most:
            yield f"it has {count:,} {what}; the limit is {most:,}"
            return


def size_problems(case: Case) -> Iterator[str]:
    yield from count_problems(
        participants=len(case.participants),
        buses=len(case.network.buses),
        lines=len(case.network.lines) + len(case.network.links),
        products=len(case.products),
        periods=case.periods,
    )
