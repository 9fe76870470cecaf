"""Limits on the size of input. All lie well above real use.

They bound what a small file expands to. What a large file holds is bounded by its size.
"""

from collections.abc import Iterator

from market.case import Case

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 50_000
LETTERS_PER_COLUMN = 50
"""A larger file may have more columns, if each is filled as by a day's hours."""
MAX_CELLS = 20_000_000
MAX_ABSENT_CELLS = 2_000_000
MAX_TAGS_AT_ONCE = 2_000_000
MAX_CODE_LETTERS = 16_000_000
MAX_CODE_MARKS = 500_000
MAX_CODE_CELLS = 1_000_000
MAX_NESTING = 16
MAX_JSON_ITEMS = 10_000_000
LETTERS_PER_JSON_ITEM = 7
"""A larger file may have more items, if they are no denser than in a case that we write."""
MAX_NAME_LETTERS = 1_000
MAX_PARTICIPANTS = 20_000
MAX_BUSES = 5_000
MAX_LINES = 10_000
MAX_INTERFACES = 10_000
MAX_PRODUCTS = 200
MAX_CLUSTERS = 20_000
MAX_CURVE_POINTS = 1_000
MAX_SHORTAGE_STEPS = 100
MAX_CALENDAR_DAYS = 20 * 366
MAX_PERIODS = MAX_CALENDAR_DAYS * 96
MAX_AUCTION_HOURS = 7 * 24
MAX_SERIES_VALUES = 100_000_000
MAX_SPREAD_VALUES = 50_000_000
MAX_VARIABLES = 50_000_000
MAX_UNITS_BY_CLUSTERS = 20_000_000
MAX_POLICY_LAYERS = 100
MAX_POLICY_WIDTH = 100_000
MOST_PROBLEMS = 1_000
MAX_MAGNITUDE = 1e12
"""Beyond this a solver's tolerances mean nothing."""

_COUNTS = {
    "participants": (MAX_PARTICIPANTS, "units and other participants"),
    "buses": (MAX_BUSES, "buses"),
    "lines": (MAX_LINES, "lines and links"),
    "interfaces": (MAX_INTERFACES, "interfaces"),
    "products": (MAX_PRODUCTS, "reserve products"),
    "clusters": (MAX_CLUSTERS, "clusters"),
    "periods": (MAX_PERIODS, "periods"),
    "variables": (
        MAX_VARIABLES,
        "variables in an auction (periods times participants times the most steps in any offer)",
    ),
    "memberships": (MAX_UNITS_BY_CLUSTERS, "units times clusters in an auction"),
}


def count_problems(**counts: int) -> Iterator[str]:
    """The first count that is past its limit. Readers ask before they build anything of that size.

    The counts are those of `_COUNTS`, and `series`: how many the reader would fill in, since its file does
    not hold them in full.
    """
    periods = counts.get("periods", 0)
    places = counts.get("participants", 0) + counts.get("buses", 0)
    series = counts.pop("series", counts.get("buses", 0))
    for count, most, what in (
        *((count, *_COUNTS[name]) for name, count in counts.items()),
        (
            periods * places,
            MAX_SERIES_VALUES,
            "values in its time series (periods times participants and buses)",
        ),
        (
            periods * series,
            MAX_SPREAD_VALUES,
            "values to fill in for series that are not written out (periods times buses, renewables, bids' "
            "steps and so on)",
        ),
    ):
        if count > most:
            yield f"it has {count:,} {what}; the limit is {most:,}"
            return


def size_problems(case: Case) -> Iterator[str]:
    network = case.network
    yield from count_problems(
        participants=len(case.participants),
        buses=len(network.buses),
        lines=len(network.lines) + len(network.links),
        interfaces=len(network.interfaces),
        products=len(case.products),
        clusters=len(case.clusters),
        periods=case.periods,
        series=0,
    )


def auction_problems(case: Case, periods: int) -> Iterator[str]:
    """A case that is too large to clear still opens, so that it can be cut.

    In an auction every unit has as many variables as the largest, and so has every bid.
    """
    steps = [len(bid.quantity) for bid in case.bids]
    points = max((len(unit.curve) + len(unit.startup) for unit in case.units), default=0)
    points += max((len(own.curve) for own in case.unit_series.values() if own.curve is not None), default=0)
    providers = len(case.units) + len(case.renewables)
    by_period = len(case.units) * points + len(steps) * max(steps, default=0) + providers * len(case.products)
    shortage_steps = max((len(product.demand_curve) for product in case.products), default=0)
    by_period += shortage_steps * (len(case.products) + 3 * len(case.clusters))
    return count_problems(
        variables=periods * (by_period + len(case.clusters)), memberships=len(case.units) * len(case.clusters)
    )
