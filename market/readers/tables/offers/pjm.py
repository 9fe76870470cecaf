"""PJM's Energy Market Generation Offers, as its Data Miner exports them."""

from dataclasses import replace
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.participants import Status
from market.readers.findings import Findings
from market.readers.sheets import cells, dates
from market.readers.sheets.table import Sheet, read_table
from market.readers.tables.offers.rows import Columns, OfferRows

TIME_ZONE = "America/New_York"
ASSUMPTIONS = (
    "the report has no commitment status, so every unit is economic, and unavailable in the hours in which "
    "its economic maximum is 0",
    "the report has no owners, so each unit owns itself",
    "the output limits are avg_ecomin and avg_ecomax, and the minimum up time is the longest min_runtime",
    "the first price holds from 0 MW and the last up to the economic maximum",
    "a sloped offer becomes steps at their average price, so its cost is exact at the ends of each step",
    "every start costs hot_start_cost, as the report does not say when a unit has cooled",
    "max_daily_starts is not used",
)

_HEADINGS = {"unitcode", "bidslopeflag", "mw1", "bid1"}
_HALVINGS = 4
"""Steps that a sloped offer gets beyond its own, each by halving the one that strays most from the slope."""


def read_rows(sheet: Sheet, mark: str, findings: Findings) -> OfferRows:
    table = read_table(sheet, _HEADINGS, findings)
    columns = Columns(replace(table, mark=mark), findings)
    minimum = columns.numbers("avg_ecomin")
    maximum = columns.numbers("avg_ecomax")
    ends = columns.steps("mw{}")
    prices = columns.steps("bid{}")
    sloped = np.array(columns.read("bid_slope_flag", cells.flag, False), dtype=bool)
    if ends.shape == prices.shape and (np.isnan(ends) == np.isnan(prices)).all():
        ends, prices = _as_steps(ends, prices, sloped, minimum, maximum)
    return OfferRows(
        table=table,
        time_headings=["time_utc"],
        times=columns.read("bid_datetime_beginning_utc", _time, ()),
        unit=columns.names("unit_code"),
        owner=[""] * len(table.rows),
        status=np.where(maximum > 0, Status.ECONOMIC, Status.UNAVAILABLE),
        minimum=minimum,
        maximum=maximum,
        no_load=columns.numbers("no_load_cost", blank=0.0),
        startup=columns.numbers("hot_start_cost", blank=0.0),
        daily_energy=np.full(len(table.rows), np.inf),
        ends=ends,
        prices=prices,
        min_up=columns.numbers("min_runtime", blank=0.0),
    )


def _time(cell: Any) -> tuple[str]:
    stamp = dates.moment(cell, day_first=False)
    return (f"{stamp.day} {stamp.minute // 60:02}:{stamp.minute % 60:02}",)


def _as_steps(mw: Array, bid: Array, sloped: Array, minimum: Array, maximum: Array) -> tuple[Array, Array]:
    """The ends and prices of steps. In a `sloped` offer the price runs in a line from point to point."""
    ends = np.full((len(mw), mw.shape[1] + 3 + _HALVINGS), np.nan)
    prices = ends.copy()
    known: dict[bytes, tuple[Array, Array]] = {}
    for row, offer in enumerate(np.column_stack([mw, bid, sloped, minimum, maximum])):
        if (content := offer.tobytes()) not in known:
            stated = ~np.isnan(mw[row])
            points = mw[row, stated], bid[row, stated]
            rises = stated.any() and (np.diff(points[0]) >= 0).all()
            known[content] = (
                _stepped(*points, minimum[row], maximum[row]) if sloped[row] and rises else points
            )
        own_ends, own_prices = known[content]
        ends[row, : len(own_ends)] = own_ends
        prices[row, : len(own_ends)] = own_prices
    return ends, prices


def _stepped(mw: Array, bid: Array, minimum: float, maximum: float) -> tuple[Array, Array]:
    """The output limits are ends of steps too, so that the cost is exact there."""
    edges = np.unique([0.0, minimum, maximum, *mw[mw < maximum]])
    for _ in range(_HALVINGS if len(edges) > 1 else 0):
        quarter = np.diff(edges) / 4
        rise = np.interp(edges[1:] - quarter, mw, bid) - np.interp(edges[:-1] + quarter, mw, bid)
        stray = rise * quarter * (edges[:-1] >= minimum)
        # A step whose cost is nowhere a unit of money from the slope's is left whole.
        if stray[worst := int(stray.argmax())] > 1:
            edges = np.insert(edges, worst + 1, edges[worst] + 2 * quarter[worst])
    if len(edges) == 1:
        return mw[:1], bid[:1]
    return edges[1:], np.interp((edges[:-1] + edges[1:]) / 2, mw, bid)
