"""Limits on the size of input. All lie well above real use."""

from collections.abc import Iterator

from market.case import Case

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 50_000
MAX_CELLS = 20_000_000
MAX_ABSENT_CELLS = 2_000_000
MAX_TAGS_AT_ONCE = 2_000_000
MAX_CODE_LETTERS = 16_000_000
MAX_CODE_MARKS = 500_000
MAX_CODE_CELLS = 1_000_000
MAX_NESTING = 16
MAX_JSON_ITEMS = 10_000_000
MAX_NAME_LETTERS = 1_000
MAX_PARTICIPANTS = 20_000
MAX_BUSES = 5_000
MAX_LINES = 10_000
MAX_INTERFACES = 1_000
MAX_PRODUCTS = 200
MAX_CLUSTERS = 1_000
MAX_CURVE_POINTS = 1_000
MAX_SHORTAGE_STEPS = 100
MAX_CALENDAR_DAYS = 5 * 366
MAX_PERIODS = MAX_CALENDAR_DAYS * 96
MAX_AUCTION_HOURS = 7 * 24
MAX_SERIES_VALUES = 100_000_000
MAX_SPREAD_VALUES = 50_000_000
MAX_VARIABLES = 50_000_000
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
        "variables in an auction (periods times participants times their most steps)",
    ),
}


def count_problems(**counts: int) -> Iterator[str]:
    """The first count that is past its limit. Readers ask before they build anything of that size.

    The counts are those of `_COUNTS`, and `series`: how many there are once single values are spread.
    """
    periods = counts.get("periods", 0)
    places = counts.get("participants", 0) + counts.get("buses", 0)
    series = max(counts.pop("series", 0), counts.get("buses", 0))
    for count, most, what in (
        *((count, *_COUNTS[name]) for name, count in counts.items()),
        (periods * places, MAX_SERIES_VALUES, "periods times participants and buses"),
        (
            periods * series,
            MAX_SPREAD_VALUES,
            "periods times series (of buses, renewables, bids' steps and so on)",
        ),
    ):
        if count > most:
            yield f"it has {count:,} {what}; the limit is {most:,}"
            return


def size_problems(case: Case) -> Iterator[str]:
    network = case.network
    steps = [len(bid.quantity) for bid in case.bids]
    single = len(network.buses) + len(case.blocks) + len(case.products) + len(case.availability)
    yield from count_problems(
        participants=len(case.participants),
        buses=len(network.buses),
        lines=len(network.lines) + len(network.links),
        interfaces=len(network.interfaces),
        products=len(case.products),
        clusters=len(case.clusters),
        periods=case.periods,
        series=single + 2 * (len(case.renewables) + sum(steps)),
        variables=_variables(case, steps),
    )


def _variables(case: Case, steps: list[int]) -> int:
    """In one auction every unit has as many as the largest, and so has every bid."""
    points = max((len(unit.curve) + len(unit.startup) for unit in case.units), default=0)
    providers = len(case.units) + len(case.renewables)
    by_period = len(case.units) * points + len(steps) * max(steps, default=0) + providers * len(case.products)
    shortage_steps = max((len(product.demand_curve) for product in case.products), default=0)
    by_period += shortage_steps * (len(case.products) + 3 * len(case.clusters))
    # A longer case is a calendar, or is refused for its length.
    return by_period * (case.periods if case.periods <= 4 * MAX_AUCTION_HOURS else 96)
