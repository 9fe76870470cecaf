"""The study over one day or many."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from experiments.days.priced import clear_day
from experiments.days.sources import chosen_day, open_case
from experiments.monitoring import summary
from experiments.monitoring.day import DayRows, Question, Row, monitor_day
from experiments.monitoring.findings import COLUMNS, Tables, frames
from experiments.monitoring.published import Published, PublishedTable
from market.case import Case
from market.case.midnight import starting_from
from market.clearing import Effort
from market.errors import InputError, SolverError
from market.pricing import Rule, find_rule
from market.settlement import Uplift
from market.validation import lasting_notes, validate
from market.validation.messages import some, suggestion

GAP = 1e-4
"""A tenth of the usual gap, since one unit's flag may cost less than 0.1% of the day."""

Source = str | Path | Case


class Monitored(Tables):
    """What `monitor` found. Printing it gives the summary that `unravel monitor` prints.

    The market "observed" is each day as it was offered, and "economic" is the same day with the must-run
    flags removed. The tables are pandas frames with a column `date`, and `docs/monitor.md` defines their
    other columns. Money is in the offers' currency, energy is in MWh, and prices are per MWh.

    Attributes:
        name: the name of the case or cases.
        days: cost, mean price, payments and uplift, for each day, market and rule.
        prices: the load-weighted price in each period.
        units, owners: the must-run hours, energy, profit and cost to the system of each self-committed unit,
            and of each owner of such units.
        displaced: the energy that other participants lost to each unit's or owner's flags.
        published: each unit's accounts at the published prices and dispatch, if those were given.
        fit: how far the simulated prices and dispatch are from the published ones.
        notes: what was assumed in reading the offers, and remarks on single days.
        failed: for each date that is missing from the tables, the reason.
    """

    def __repr__(self) -> str:
        return summary.terminal(self)

    def write_page(self, path: str | Path) -> Path:
        """Write the findings as one HTML file that opens offline, and return its path."""
        from experiments.monitoring.page import write_monitor_page

        write_monitor_page(self, Path(path).expanduser())
        return Path(path).expanduser()

    def write_tables(self, folder: str | Path) -> list[Path]:
        """Write each table into `folder` as `monitor-NAME.csv`, and return the paths."""
        from experiments.report.export import write_csv

        target = Path(folder).expanduser()
        target.mkdir(parents=True, exist_ok=True)
        return [write_csv([getattr(self, name)], target / f"monitor-{name}.csv") for name in COLUMNS]


@dataclass(frozen=True, eq=False)
class _Day:
    label: str
    case: Case
    published: Published


def monitor(
    offers: Source | Sequence[Source],
    *,
    rules: str | Sequence[str | Rule] = "mp",
    only: str | Sequence[str] = (),
    prices: str | Path | None = None,
    dispatch: str | Path | None = None,
    date: datetime.date | str | None = None,
    days: int | None = None,
    periods: int | None = None,
    burn_in: int = 0,
    uplift: str = "make-whole",
    flag_costs: bool = True,
    effort: Effort | None = None,
    workers: int = 1,
    progress: Callable[[str], object] | None = None,
    **reading: Any,
) -> Monitored:
    """Measure what self-commitment cost on past days, from the offers that were made.

    A generator self-commits by flagging its offer as must-run. Each day is cleared twice, as it was offered
    and with those flags removed. All costs and profits are as offered, since true costs are not known.

    Args:
        offers: a `market.Case`, a path that `market.read_case` reads, or a list of these.
        rules: the pricing rules. The units' profits are computed under the first.
        only: remove only the flags of these units, owners or technologies; by default all flags.
        prices: a CSV file of published prices per MWh, with one column, or one for each bus or zone.
        dispatch: a CSV file of actual output in MW, with a column for each unit.
        date: the first day to study.
        days: the number of days; by default all of them, or one if `date` is given.
        periods: keep only this many periods from the start of each day.
        burn_in: the number of earlier days that are cleared first, as they were offered, to find the state in
            which each day begins.
        uplift: the side payments, as `market.settle` takes them.
        flag_costs: whether to work out what each unit's and each owner's flags cost on their own, which takes
            most of the running time.
        effort: when the solver stops; by default at an optimality gap of 0.01%.
        workers: the number of processes that share the days. With more than one, a script must call this
            function under `if __name__ == "__main__":`.
        progress: a function that is called with a line of text as each day ends.
        reading: `load`, `load_share` and `unit_data`, as `market.read_case` takes them.
    """
    question = Question(_listed(rules), uplift, effort or Effort(gap=GAP), _listed(only), flag_costs)
    _check(question, days, workers)
    sources = [offers] if isinstance(offers, str | Path | Case) else list(offers)
    if reading and any(isinstance(source, Case) for source in sources):
        raise InputError(f"{' and '.join(reading)} can apply to a case's file, not to a Case")
    cases = [source if isinstance(source, Case) else open_case(source, **reading) for source in sources]
    for case in cases:
        validate(case)
    _check_group(cases, question.only)
    notes = [note for case in cases for note in lasting_notes(case)]
    chosen = []
    for case, dates in _dates(cases, date, days):
        price_table, power_table = (
            None if path is None else PublishedTable(path, case) for path in (prices, dispatch)
        )
        notes += [*(price_table.notes if price_table else ())]
        notes += [*power_table.notes, *power_table.unmatched(case)] if power_table else []
        for day in dates:
            part, _ = chosen_day(case, day, periods, burn_in, question.effort)
            part = part if burn_in or day == case.start else starting_from(part, part.state)
            published = Published(
                price_table.prices(part) if price_table else None,
                power_table.outputs(part) if power_table else None,
            )
            chosen.append(_Day(str(day or case.name), part, published))

    rows: defaultdict[str, list[Row]] = defaultdict(list)
    failed: dict[str, InputError | SolverError] = {}
    for done, (own, result) in enumerate(
        zip(chosen, _results(chosen, question, workers), strict=True), start=1
    ):
        if isinstance(result, DayRows):
            notes += [f"{own.label}, {note}" for note in result.notes]
            for table, found in result.tables.items():
                rows[table] += [{"date": own.label, **row} for row in found]
        else:
            failed[own.label] = result
        if progress:
            progress(f"{own.label} ({done} of {len(chosen)})")
    if not rows:
        label, error = next(iter(failed.items()))
        kind = InputError if isinstance(error, InputError) else SolverError
        raise kind("\n".join([f"{label}: {error}", *(note for note in notes if "--load-share" in note)]))
    return Monitored(
        name=some([case.name for case in cases], 2),
        notes=tuple(dict.fromkeys(notes)),
        failed={label: str(error) for label, error in failed.items()},
        **frames(rows),
    )


def _listed(names: str | Sequence[Any]) -> tuple[Any, ...]:
    return (
        tuple(name.strip() for name in names.split(",") if name.strip())
        if isinstance(names, str)
        else tuple(names)
    )


def _check(question: Question, days: int | None, workers: int) -> None:
    """A slip in the question is found before any day is cleared."""
    if not [find_rule(rule) for rule in question.rules]:
        raise InputError("name at least one pricing rule")
    Uplift.named(question.uplift)
    for name, count in (("days", days), ("workers", workers)):
        if count is not None and count < 1:
            raise InputError(f"{name} must be at least 1, not {count}")


def _check_group(cases: Sequence[Case], only: tuple[str, ...]) -> None:
    known = {
        word for case in cases for unit in case.units for word in (unit.name, unit.owner, unit.technology)
    }
    if not known:
        raise InputError("there are no units, so there is no commitment to study")
    for name in only:
        if name not in known:
            raise InputError(f"no unit, owner or technology is named {name!r}{suggestion(name, known)}")


def _dates(
    cases: Sequence[Case], first: datetime.date | str | None, count: int | None
) -> Iterator[tuple[Case, list[datetime.date | None]]]:
    """The cases in order of time, each with the dates asked of it. One without a calendar is one day."""
    offered: dict[str, tuple[Case, datetime.date | None]] = {}
    for case in cases:
        for date in case.dates or [case.start]:
            label = str(date or case.name)
            if label in offered:
                raise InputError(f"{offered[label][0].name} and {case.name} both have offers for {label}")
            offered[label] = case, date
    labels = sorted(offered)
    if first is not None:
        if str(first) not in offered:
            has = " to ".join(dict.fromkeys([labels[0], labels[-1]]))
            raise InputError(f"there are no offers for {first}; they are for {has}")
        labels = labels[labels.index(str(first)) :][: count or 1]
    by_case: dict[Case, list[datetime.date | None]] = {}
    for case, date in (offered[label] for label in labels[:count]):
        by_case.setdefault(case, []).append(date)
    yield from by_case.items()


def _results(
    days: Sequence[_Day], question: Question, workers: int
) -> Iterator[DayRows | InputError | SolverError]:
    """In the order of the days. A day's result does not depend on which process had it."""
    if min(workers, len(days)) == 1:
        yield from (_attempt(day, question) for day in days)
        return
    # Compiled once here, the kernel and the search are in numba's cache for all workers.
    with suppress(InputError, SolverError):
        clear_day(days[0].case, replace(question.effort, nodes=1, solver=None))
    pool = ProcessPoolExecutor(min(workers, len(days)), mp_context=get_context("spawn"))
    try:
        yield from pool.map(_attempt, days, [question] * len(days))
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(day: _Day, question: Question) -> DayRows | InputError | SolverError:
    """A day that fails leaves the others their results."""
    try:
        return monitor_day(day.case, day.published, question)
    except InputError as error:
        return InputError(str(error))
    except SolverError as error:
        return SolverError(str(error))
