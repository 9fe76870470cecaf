"""One day of the study, as rows for its tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from experiments.days.priced import clear_day
from experiments.monitoring.published import Published
from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of
from market.clearing import Clearing, Effort
from market.clearing.result import widest_gap
from market.designs.actual import accounts_at
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.self_commitment import FlagCost, FlagCosts, clear_without_flags, self_committed
from market.errors import InputError
from market.pricing import Rule, find_rule
from market.pricing.prices import load_weights
from market.settlement import Uplift
from market.validation.messages import some

Row = dict[str, Any]

_DISPLACED_SHARE = 0.01
"""Who gives way by less than this share of all that is displaced is not listed."""


@dataclass(frozen=True)
class Question:
    """What is asked of every day. `only` holds names of units, owners or technologies; empty means all."""

    rules: tuple[str | Rule, ...]
    uplift: str
    effort: Effort
    only: tuple[str, ...]
    flag_costs: bool


@dataclass
class DayRows:
    """By table, the rows without their date."""

    tables: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)


def chosen_units(case: Case, only: tuple[str, ...]) -> Array:
    """By unit: whether it is one of the group."""
    named = [not only or not {unit.name, unit.owner, unit.technology}.isdisjoint(only) for unit in case.units]
    return np.array(named, dtype=bool)


def monitor_day(case: Case, published: Published, question: Question) -> DayRows:
    case = replace(case, must_run_uplift=False)
    observed = clear_day(case, question.effort)
    if observed.schedule.unserved.max(initial=0) > 1e-6:
        shed = [line for line in observed.scarcity if "unserved" in line]
        raise InputError(f"the offers cannot serve the load: {some(shed, 2)}")
    chosen = self_committed(case) & chosen_units(case, question.only)
    economic = clear_without_flags(observed, chosen) if chosen.any() else observed
    day = DayRows()
    priced: dict[str, dict[str, Priced]] = {}
    for market, clearing in (("observed", observed), ("economic", economic)):
        terms = (Terms(find_rule(rule), Uplift.named(question.uplift)) for rule in question.rules)
        priced[market] = {each.rule.name: price_and_settle(clearing, each) for each in terms}
        _add_market(day, market, clearing, priced[market], chosen)
        day.notes += [f"{market}: {line}" for line in (*clearing.scarcity[:3], *clearing.notes)]
        if clearing.gap > widest_gap(question.effort.gap):
            day.notes.append(f"{market}: the solver stopped at an optimality gap of {clearing.gap:.1e}")
    before, after = (next(iter(by_rule.values())) for by_rule in priced.values())
    flags = FlagCosts(observed, chosen) if question.flag_costs and chosen.any() else None
    _add_self_committed(day, before, after, economic, chosen, flags)
    if published.price is not None or published.power is not None:
        _add_published(day, observed, priced["observed"], published)
    return day


def _add_market(
    day: DayRows, market: str, clearing: Clearing, priced: Mapping[str, Priced], chosen: Array
) -> None:
    case = clearing.case
    load = load_weights(case)
    flagged = by_period_of(case).must_run if market == "observed" else np.zeros_like(clearing.schedule.on)
    for rule, result in priced.items():
        books = result.books
        by_period = _by_period(result.prices.energy, load)
        day.tables["days"].append(
            {
                "market": market,
                "rule": rule,
                "cost": result.clearing.cost,
                "gap": clearing.gap,
                "load": float(load.sum()) * case.period_hours,
                "price": float(np.average(result.prices.energy, weights=load)),
                "peak_price": float(by_period.max()),
                "consumer_payment": books.consumer_payment,
                "uplift": float(books.uplift.sum()),
                "loc": books.total_loc,
                "must_run_energy": float((clearing.schedule.power * flagged)[chosen].sum())
                * case.period_hours,
            }
        )
        day.tables["prices"] += [
            {"market": market, "rule": rule, "period": t, "price": price}
            for t, price in enumerate(by_period.tolist(), start=1)
        ]


def _by_period(price: Array, load: Array) -> Array:
    """The buses' prices, weighted by their load. In a period without any, they count alike."""
    return np.average(price, axis=0, weights=np.where(load.any(axis=0), load, 1.0))


def _groups(case: Case, chosen: Array) -> Iterator[tuple[str, Row, Array]]:
    """Each self-committed unit and each owner of some: its table, what names it there, and its units."""
    owners = np.array([unit.owner or unit.name for unit in case.units])
    for g in np.flatnonzero(chosen):
        yield "units", {"unit": case.units[g].name, "owner": str(owners[g])}, np.arange(len(chosen)) == g
    for owner in dict.fromkeys(owners[chosen].tolist()):
        members = chosen & (owners == owner)
        yield "owners", {"owner": owner, "units": int(members.sum())}, members


def _add_self_committed(
    day: DayRows, before: Priced, after: Priced, economic: Clearing, chosen: Array, flags: FlagCosts | None
) -> None:
    """Profits are those `before` and `after` the flags are removed, under the first rule."""
    case = before.clearing.case
    flagged = by_period_of(case).must_run
    limits = economic.auction.limits
    # A flag that forces neither output nor cost is met whether or not the unit is counted as on.
    kept = flagged & (economic.schedule.on | ((limits.minimum == 0) & (economic.auction.costs.on <= 0)))
    for table, names, members in _groups(case, chosen):
        units = np.flatnonzero(members)
        profit = before.books.profit[units]
        row = {
            **names,
            "must_run_hours": float(flagged[units].sum()) * case.period_hours,
            "hours_committed_anyway": float(kept[units].sum()) * case.period_hours,
            "energy": float(before.books.energy[units].sum()),
            "energy_economic": float(after.books.energy[units].sum()),
            "profit": float(profit.sum()),
            "loss": float((-profit).clip(min=0).sum()),
            "profit_economic": float((after.books.profit + after.books.uplift)[units].sum()),
        }
        if flags is not None:
            flag = flags.of(members)
            row |= {"flag_cost": flag.cost, "flag_cost_least": flag.least, "flag_cost_most": flag.most}
            by = {"by": table.removesuffix("s"), "name": next(iter(names.values()))}
            day.tables["displaced"] += [by | other for other in _displaced(case, flag, units)]
        day.tables[table].append(row)


def _displaced(case: Case, flag: FlagCost, units: Array) -> Iterator[Row]:
    """Who gives less because of these units' flags. Within the solver's gap, nobody can be said to."""
    less = (-flag.energy).clip(min=0) * (flag.least > 0)
    less[units] = 0
    for i in np.argsort(-less, kind="stable")[: (less > max(_DISPLACED_SHARE * less.sum(), 1e-6)).sum()]:
        other = case.participants[i]
        yield {"displaced": other.name, "owner": other.owner or other.name, "energy": float(less[i])}


def _add_published(
    day: DayRows, observed: Clearing, priced: Mapping[str, Priced], published: Published
) -> None:
    """Where only the prices or only the dispatch are given, our own stand in for the other."""
    case = observed.case
    hours = case.period_hours
    ours = observed.schedule.power
    given = ours if published.power is None else published.power
    listed = ~np.isnan(given[:, 0])
    power = np.where(listed[:, None], given, ours)
    price = next(iter(priced.values())).prices.energy if published.price is None else published.price
    accounts = accounts_at(observed, price, power)
    flagged = self_committed(case)
    day.tables["published"] += [
        {
            "unit": case.units[g].name,
            "owner": case.units[g].owner or case.units[g].name,
            "self_committed": bool(flagged[g]),
            "energy": float(power[g].sum()) * hours,
            "energy_cleared": float(ours[g].sum()) * hours,
            "revenue": float(accounts.revenue[g]),
            "cost": float(accounts.cost[g]),
            "profit": float(accounts.profit[g]),
            "loss": max(-float(accounts.profit[g]), 0.0),
            "loc": float(accounts.loc[g]),
            "loc_if_economic": float(accounts.loc_if_economic[g]),
            "periods_outside_offer": int(accounts.outside[g]),
        }
        for g in np.flatnonzero(listed)
    ]
    dispatch: Row = {}
    if published.power is not None:
        dispatch = {
            "energy": float(power[listed].sum()) * hours,
            "dispatch_error": float(np.abs(ours - power)[listed].sum()) * hours,
            "same_status": float(((ours > 1e-3) == (power > 1e-3))[listed].mean()),
        }
    load = load_weights(case)
    if published.price is not None:
        day.tables["prices"] += [
            {"market": "published", "rule": "", "period": t, "price": value}
            for t, value in enumerate(_by_period(price, load).tolist(), start=1)
        ]
    for rule, result in priced.items():
        row = {"rule": rule, "load": float(load.sum()) * hours, **dispatch}
        if published.price is not None:
            error = result.prices.energy - price
            row["published_price"] = float(np.average(price, weights=load))
            row["price_bias"] = float(np.average(error, weights=load))
            row["price_error"] = float(np.average(np.abs(error), weights=load))
        day.tables["fit"].append(row)
