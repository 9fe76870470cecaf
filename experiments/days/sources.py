"""A case as commands and studies ask for it."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from market.case import Case
from market.case.network import SINGLE_BUS, SINGLE_NODE
from market.errors import InputError
from market.readers import read_case
from market.readers.files import locate, visible
from market.readers.json_files.days import date_in_name
from market.readers.peers.recognition import is_pypsa_folder
from market.readers.rts.folder import source_folder
from market.readers.source import pglib_path

if TYPE_CHECKING:
    from market.clearing import Effort


def open_case(
    source: str | Path,
    *,
    load_profile: str | Path | None = None,
    load: str | Path | None = None,
    load_share: float | None = None,
    unit_data: str | Path | None = None,
    n_1: bool = False,
    single_node: bool = False,
) -> Case:
    """`read_case`, then with every line as a contingency, or with the network taken away."""
    case = read_case(source, load_profile=load_profile, load=load, load_share=load_share, unit_data=unit_data)
    if n_1 and (single_node or not case.network.lines):
        raise InputError(f"{case.name}: N-1 security needs a network with lines")
    if n_1:
        case = replace(
            case, network=replace(case.network, contingencies=tuple(line.name for line in case.network.lines))
        )
    if single_node:
        return _on_one_node(case)
    if case.network.contingencies:
        from market.case.power_flow import grid_of

        if islanding := grid_of(case.network).islanding:
            note = f"outages left out because they would island part of the network: {', '.join(islanding)}"
            case = replace(case, notes=(*case.notes, note))
    return case


def separate_days(source: str | Path, **options: Any) -> dict[datetime.date, Case]:
    """By date, the days of a folder of JSON days that are dated but do not follow each other. Each has no
    calendar, so that it repeats. For any other source there are none."""
    folder = pglib_path(str(source)) if str(source).startswith("pglib:") else Path(source)
    if source == "demo" or not folder.is_dir() or locate(folder, "load.csv") or is_pypsa_folder(folder):
        return {}
    files = (
        [] if source_folder(folder) else [path for path in visible(folder) if path.suffix.lower() == ".json"]
    )
    if _in_a_row([date_in_name(path) for path in files]):
        return {}
    days = {}
    for path in files:
        case = open_case(path, **options)
        if (date := case.start or date_in_name(path)) is None:
            return {}
        days[date] = replace(case, start=None, time_zone=None)
    return {} if len(days) < len(files) or _in_a_row(list(days)) else days


def _in_a_row(dates: list[datetime.date | None]) -> bool:
    numbers = sorted(date.toordinal() for date in dates if date)
    return len(numbers) == len(dates) and all(later - earlier == 1 for earlier, later in pairwise(numbers))


def _on_one_node(case: Case) -> Case:
    """Zonal reserve products keep their providers."""
    providers = case.units + case.renewables
    products = [
        replace(
            product, zones=(), eligible=tuple(p.name for p in providers if product.admits(p, case.network))
        )
        for product in case.products
    ]
    for product in products:
        if not product.eligible:
            raise InputError(f"{case.name}: no participant is eligible to provide the reserve {product.name}")
    moved: dict[str, Any] = {
        kind: tuple(replace(participant, bus=SINGLE_BUS) for participant in getattr(case, kind))
        for kind in ("units", "renewables", "stores", "bids", "blocks")
    }
    return replace(
        case, network=SINGLE_NODE, demand=case.demand.sum(axis=0), products=tuple(products), **moved
    )


def chosen_day(
    whole: Case, date: datetime.date | None, periods: int | None, burn_in: int, effort: "Effort"
) -> tuple[Case, list[str]]:
    """The auction, after `burn_in` days at cost if there are any, and what its user should know of it."""
    case = whole.window(periods, date)
    notes = list(_left_out(whole, case, date, periods))
    if burn_in:
        case = _after_burn_in(whole, case, burn_in, effort)
        if burn_in > whole.day_index(date):
            first = whole.start or "its first"
            notes.append(f"the case has no day before {first}, so the burn-in repeats that day")
    elif date is not None:
        notes.append(
            f"{date} starts from the file's initial state, and not from where the day before would end; "
            "--burn-in 2 clears the two days before it first"
        )
    return case, notes


def _left_out(whole: Case, case: Case, date: datetime.date | None, periods: int | None) -> Iterator[str]:
    if whole.start is None or periods is not None:
        return
    if date is None and case.periods < whole.periods:
        yield f"this is {whole.start}, the calendar's first day; --date chooses another"
    if whole.dates and not case.dates:
        yield f"the calendar ends {case.periods} periods into {date}, so this is not the whole day"


def _after_burn_in(whole: Case, case: Case, days: int, effort: "Effort") -> Case:
    """The burn-in is that of a simulation without noise, so each of its days looks ahead into the next."""
    # Checking a case, or clearing one without a burn-in, should not wait for these imports.
    from market.case.midnight import final_state, starting_from, with_store_targets
    from market.case.offers import Offers
    from market.clearing import clear_valid
    from sim.scenario import Scenario
    from sim.settings import Settings

    scenario = Scenario(whole, Settings(date=case.start, burn_in=days, noise=0), seed=0)
    state = whole.state
    for number in range(-days, 0):
        day = scenario.day(number)
        before = starting_from(day.case, state)
        schedule = clear_valid(before, Offers.truthful(before), effort).schedule
        state = final_state(before.window(day.periods), schedule.head(day.periods))
    return starting_from(with_store_targets(case), state)
