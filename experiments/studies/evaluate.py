"""A run's evaluated days, as rows of the results' tables."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from agents.actions import DEFAULT
from experiments.days.audit import audit_day
from experiments.results import game_rows, rows
from experiments.results.columns import BENCHMARK
from experiments.results.layout import AUCTIONS
from experiments.studies.planning.run import Run
from experiments.studies.replay import auction_row
from sim.attribution import Attribution
from sim.auctions.cache import Journal
from sim.bidders.population import is_certified
from sim.deviations.regret import Trial, measure_regret
from sim.equilibrium.spread import spread_of
from sim.model import Market
from sim.record import Record


class Rows(NamedTuple):
    of_benchmark: bool
    table: str
    rows: pa.Table


def evaluate(
    run: Run, market: Market, followed: Mapping[int, str], journal: Journal, after_day: Callable[[], object]
) -> Iterator[Rows]:
    """`followed` names each learner's strategy, by unit."""
    sides = {True: rows.DayRows(run.case, {})}
    if run.agents != BENCHMARK:
        sides[False] = rows.DayRows(run.case, followed)
    examined = [side for side in sides if run.audits_benchmark or not side]
    last_days: list[Record] = []
    attribution = Attribution(market)
    for day in range(run.days):
        shown = market.observations
        market.step()
        assert market.record is not None
        for is_benchmark, side in sides.items():
            cost_left = market.cost_left() if day == run.days - 1 and not is_benchmark else 0.0
            record = _side(market.record, is_benchmark)
            tables = side.of(record, cost_left)
            tables["participants"] = game_rows.with_loc_seen_and_paid(
                tables["participants"], None if is_benchmark else shown, market.auctioneer.terms.uplift
            )
            tables[AUCTIONS] = auction_row(day, record.auction, market.auctioneer.effort, record.outcome)
            yield from (Rows(is_benchmark, name, table) for name, table in tables.items())
        if (own := market.record.certificate) and (twin := market.record.benchmark_certificate):
            yield Rows(False, "certificate", game_rows.certificates(day, run.agents, own, twin))
        if run.agents != BENCHMARK and run.settings.actions != DEFAULT:
            yield Rows(False, "kinds", rows.kinds(day, attribution.of_day(last=day == run.days - 1)))
        for is_benchmark in examined if day < run.audit_days else ():
            yield Rows(is_benchmark, "audit", rows.audit(day, _audit(market, is_benchmark, journal)))
        if run.audits_benchmark and day < run.spread_days:
            yield Rows(
                True, "spread", rows.spread(day, spread_of(market.auctioneer, market.record.of_benchmark))
            )
        if day >= run.days - run.regret_days and not is_certified(run.agents):
            last_days.append(market.record)
        after_day()
    for is_benchmark in examined if last_days else ():
        records = [_side(record, is_benchmark) for record in last_days]
        trials = [Trial(market.evaluator(record), record, market.action_set) for record in records]
        regret = measure_regret(trials, market.ownership.players())
        movers = (
            range(len(run.case.units)) if is_benchmark else [g for g in followed if followed[g] != BENCHMARK]
        )
        for name, table in game_rows.regret(run.case, regret, movers).items():
            yield Rows(is_benchmark, name, table)


def _side(record: Record, benchmark: bool) -> Record:
    return record.of_benchmark if benchmark else record


def _audit(market: Market, benchmark: bool, journal: Journal) -> dict[str, list[Any]]:
    key = f"audit {market.day} {benchmark}"
    if (content := journal.get(key)) is None:
        content = json.dumps(audit_day(market, benchmark).frame().to_dict("list")).encode()
        journal[key] = content
    return json.loads(content)
