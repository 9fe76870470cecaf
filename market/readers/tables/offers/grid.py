"""One file's offers, arranged by unit and period."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.calendar import TimeZone
from market.case.participants import Status
from market.readers.document.varying import between
from market.readers.findings import Findings
from market.readers.sheets.series import Series, late_start, read_timed
from market.readers.sheets.table import Rows, Sheet
from market.readers.tables.offers.rows import OfferRows, first_of
from market.validation.messages import some


@dataclass(frozen=True, eq=False)
class UnitOffers:
    """One unit's offers in one file. Periods are the last axis of each array.

    Attributes:
        place: the file and row of its first offer there.
        curve: as in `UnitSeries`.
    """

    place: str
    owner: str
    min_up: float
    curve: Array
    startup: Array
    status: Array
    daily_energy: Array


@dataclass(frozen=True, eq=False)
class OfferFile:
    """`times` has a row for each period, with the number of that period's first row in the file."""

    times: Series
    units: dict[str, UnitOffers]

    @property
    def periods(self) -> int:
        return len(self.times.table.rows)


def arranged(rows: OfferRows, zone: TimeZone | None, lenient: bool, findings: Findings) -> OfferFile:
    """If `lenient`, faults with an obvious mend get it. The user of a published report cannot mend it."""
    findings.stop_on(findings.problems)
    curve = _curves(rows, lenient, findings)
    times, period = _periods(rows, zone, findings)
    number = {name: g for g, name in enumerate(dict.fromkeys(rows.unit))}
    index = np.full((len(number), len(times.table.rows)), -1)
    index[[number[name] for name in rows.unit], period] = np.arange(len(period))
    findings.stop_on(_gaps(rows, times, index))
    units = {}
    for name, own in zip(number, index, strict=True):
        units[name] = UnitOffers(
            place=rows.at(own.min()),
            owner=rows.owner[own[0]],
            min_up=0.0 if rows.min_up is None else float(rows.min_up[own].max()),
            curve=curve[:, :, own],
            startup=rows.startup[own],
            status=rows.status[own],
            daily_energy=rows.daily_energy[own],
        )
    return OfferFile(times, units)


def _curves(rows: OfferRows, lenient: bool, findings: Findings) -> Array:
    """Each row's cost curve, with rows as the last axis."""
    if rows.ends.shape != rows.prices.shape:
        raise findings.refusal(f"{rows.table.place}: its columns of prices and of MW do not come in pairs")
    offered = rows.status != Status.UNAVAILABLE
    stated = ~np.isnan(rows.prices) & ~np.isnan(rows.ends)
    ends = np.fmax.accumulate(np.column_stack([np.zeros(len(offered)), rows.ends]), axis=1)
    highest = np.fmax.accumulate(rows.prices, axis=1)
    faults = (
        ((np.isnan(rows.prices) != np.isnan(rows.ends)).any(axis=1), "a step has only its price or its MW"),
        ((rows.ends < ends[:, 1:]).any(axis=1), "the MW of its steps must be positive and rise"),
        (~stated.any(axis=1) & (rows.maximum > 0), "it has no price"),
        (rows.minimum > rows.maximum, "its minimum output is above its maximum"),
        (rows.startup < 0, "its start-up cost is negative"),
        (rows.daily_energy < 0, "its daily energy limit is negative"),
    )
    for fault, text in faults:
        findings.problems += first_of(rows, fault & offered, text)
    falls = (rows.prices < highest - 1e-9).any(axis=1)
    for fault, text, mend in (
        (falls, "its prices fall", "each was raised to the one before"),
        (
            rows.minimum < 0,
            "its minimum output is negative",
            "it was raised to 0, so the unit does not charge",
        ),
    ):
        if lenient:
            findings.notes += first_of(rows, fault & offered, f"{text}; {mend}")
        else:
            findings.problems += first_of(rows, fault & offered, text)
    findings.stop_on(findings.problems)

    low = rows.minimum.clip(min=0)
    high = np.maximum(low, rows.maximum)
    # A further step at the last price reaches beyond the maximum, even where the stated steps have no width.
    price = np.nan_to_num(np.column_stack([highest, highest[:, -1]]))
    ends = np.column_stack([ends, np.maximum(ends[:, -1], high) + 1])
    spent = np.cumsum(np.diff(ends, axis=1) * price, axis=1)
    cost = rows.no_load[:, None] + np.pad(spent, ((0, 0), (1, 0)))
    return between(np.stack([ends.T, cost.T], axis=1), low, high)


def _periods(rows: OfferRows, zone: TimeZone | None, findings: Findings) -> tuple[Series, Array]:
    """The distinct times as a series table, and each row's period.

    A unit's second row for a time is a time of its own, since the hour that the clocks repeat may bear no
    mark. Anywhere else that is refused as a repeated period.
    """
    seen = Counter[tuple[str, tuple[object, ...]]]()
    first_row: dict[tuple[tuple[object, ...], int], int] = {}
    representative = []
    for (row, _), unit, time in zip(rows.table.rows, rows.unit, rows.times, strict=True):
        seen[unit, time] += 1
        representative.append(first_row.setdefault((time, seen[unit, time]), row))
    shared = Counter(representative)
    for (time, count), row in first_row.items():
        if count > 1 and (zone is None or 2 * shared[row] < shared[first_row[time, 1]]):
            unit = rows.unit[representative.index(row)]
            raise findings.refusal(
                f"{rows.table.place}, row {row}: unit {unit!r} has a second row for {_spelt(time)}"
            )
    lines: Rows = [
        (0, list(rows.time_headings)),
        *((row, list(time)) for (time, _), row in first_row.items()),
    ]
    sheet = Sheet("", rows.table.place, lambda _: (lines, rows.table.delimiter))
    times = read_timed(sheet, findings, zone=zone)
    findings.stop_on([*findings.problems, *filter(None, [late_start(times)])])
    period = {row: t for t, (row, _) in enumerate(times.table.rows)}
    return times, np.array([period[row] for row in representative])


def _spelt(time: tuple[object, ...] | list[object]) -> str:
    return " ".join(map(str, time))


def _gaps(rows: OfferRows, times: Series, index: Array) -> list[str]:
    """The problem of units that lack some of the file's periods."""
    lacking = np.flatnonzero((index < 0).any(axis=1))
    if not len(lacking):
        return []
    own = index[lacking[0]]
    t = int((own < 0).argmax())
    near = int(own[t - 1] if t else own[own >= 0][0])
    when = ", ".join(f"{h} {x}" for h, x in zip(times.table.header, times.table.rows[t][1], strict=True))
    others = [repr(rows.unit[index[g].max()]) for g in lacking[1:]]
    problem = f"{rows.at(near)}: unit {rows.unit[near]!r} has this row, but none for {when}"
    if others:
        problem += f", and rows are missing for {some(others, 3)} too"
    if index[index[:, -1] >= 0, -1].max() == len(rows.unit) - 1 and (index[lacking, -1] < 0).all():
        return [f"{problem}; is the file cut off after row {rows.table.rows[-1][0]}?"]
    return [f"{problem}; a unit that is out needs a row too"]
