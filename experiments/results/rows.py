"""A day's record as rows of the results' tables. `docs/results.md` defines each column."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from experiments.results.columns import BENCHMARK
from experiments.results.zones import zone_rows
from market.case import Case
from market.case.arrays import Array
from market.case.fleet import costs_of, limits_of
from market.case.offers import CLAIMS, Mode
from market.case.schedule import unit_costs
from market.formulation.positions import coupling_of
from sim.attribution import Share
from sim.record import Record

_MODES = pa.array([mode.label for mode in Mode])
_SCARCITY = pa.array(["unserved", "surplus", "missing_reserve"])
_AUDIT = pa.schema(
    [("participant", pa.string()), ("mode", pa.string()), ("deviation", pa.string())]
    + [
        (name, pa.float64())
        for name in ("loc", "gain", "change", "at_old_prices", "price_move", "uplift_change")
    ]
    + [("resolved", pa.bool_())]
)


class DayRows:
    """For the days of one case. `followed` names each learner's strategy, by unit."""

    def __init__(self, case: Case, followed: Mapping[int, str]) -> None:
        everyone = case.participants
        self.who = {
            "participant": pa.array([p.name for p in everyone]),
            "kind": pa.array([type(p).__name__.lower() for p in everyone]),
            "technology": pa.array([p.technology for p in everyone]),
            "owner": pa.array([p.owner or p.name for p in everyone]),
            "zone": pa.array([case.network.zone(p.bus) for p in everyone]),
            "strategy": pa.array([followed.get(g, BENCHMARK) for g in range(len(everyone))]),
        }
        self.buses = pa.array(case.network.buses, pa.string())
        self.services = pa.array(coupling_of(case.window(1)).services, pa.string())

    def of(self, record: Record, cost_left: float) -> dict[str, pa.Table]:
        """`cost_left` is `Market.cost_left()` on a run's last day, and 0 on the others."""
        case = record.case
        outcome = record.outcome
        everyone, periods = outcome.power.shape
        others = everyone - len(case.units)
        at_floor, displacing = record.self_scheduled()
        pushed_in, pushed_out = record.pushed()
        services = outcome.price[len(outcome.price) - len(self.services) :] / case.period_hours
        on = np.vstack([outcome.on, np.abs(outcome.power[len(case.units) :]) > 1e-6])
        tables = {
            "days": {"date": pa.array([case.start], pa.date32())}
            | {name: [float(value)] for name, value in record.measures().items()}
            | {"cost_left": [cost_left]},
            "participants": {
                **self.who,
                "mode": _MODES.take(np.pad(record.offers.mode, (0, others))),
                "energy": outcome.power.sum(axis=1) * case.period_hours,
                "self_scheduled": np.pad(at_floor, (0, others)),
                "displacing": np.pad(displacing, (0, others)),
                **{name: getattr(outcome, name) for name in ("profit", "loc", "shortfall", "uplift")},
                **{name: getattr(outcome, name) for name in ("wants_less", "wants_more", "carried")},
                "pushed_in": pushed_in,
                "pushed_out": pushed_out,
                "tripped": np.pad(record.tripped, (0, others)),
                "derated": np.pad(record.derated, (0, others)),
                **{name: np.pad(getattr(record.offers, name), (0, others)) for name in CLAIMS},
                "mitigated": np.pad(outcome.mitigated, (0, others)),
                **{name: np.append(values, [np.nan] * others) for name, values in _expected(record).items()},
            },
            "prices": _by_period(
                "bus",
                self.buses,
                price=record.energy_price,
                congestion=outcome.congestion,
                load=case.demand[:, :periods],
            ),
            "reserve_prices": _by_period("product", self.services, price=services),
            "dispatch": _by_period("participant", self.who["participant"], on=on, power=outcome.power),
            "scarcity": self._scarcity(record),
        }
        tables["zones"] = zone_rows(
            case,
            record.energy_price,
            case.demand[:, :periods] - outcome.unserved + outcome.surplus,
            outcome.power,
            float(outcome.uplift.sum()),
            outcome.totals["consumer_payment"],
        )
        return {name: _on_day(record.day, pa.table(columns)) for name, columns in tables.items()}

    def _scarcity(self, record: Record) -> dict[str, Any]:
        outcome = record.outcome
        buses = len(self.buses)
        amounts = np.vstack([outcome.unserved, outcome.surplus, outcome.missing])
        period, row = np.nonzero(amounts.T > 1e-6)
        return {
            "period": period + 1,
            "kind": _SCARCITY.take(np.minimum(row // buses, 2)),
            "place": pa.concat_arrays([self.buses, self.buses, self.services]).take(row),
            "power": amounts[row, period],
        }


def _expected(record: Record) -> dict[str, Array]:
    """By unit, over the settled periods: its mean forecast of its price, and its plan's profit from
    energy."""
    case = record.case
    plans = record.before.knowledge.outlook(case, record.forecast).plans
    no_reserve = np.zeros((len(case.units), len(case.products), case.periods))
    cost = unit_costs(limits_of(case), costs_of(case), plans.on, plans.power, no_reserve)
    settled = slice(record.outcome.power.shape[1])
    profit = plans.price * plans.power * case.period_hours - cost
    return {
        "expected_price": plans.price[:, settled].mean(axis=1),
        "expected_profit": profit[:, settled].sum(axis=1),
    }


def curve(days: Sequence[Mapping[str, float]]) -> pa.Table:
    return pa.Table.from_pylist(list(days))


def audit(day: int, columns: Mapping[str, list[Any]]) -> pa.Table:
    named = {**columns, "participant": columns["unit"]}
    return _on_day(day, pa.table({name: named[name] for name in _AUDIT.names}, schema=_AUDIT))


def spread(day: int, changes: Mapping[str, float]) -> pa.Table:
    return _on_day(day, pa.Table.from_pylist([changes]))


def kinds(day: int, shares: Sequence[Share]) -> pa.Table:
    return _on_day(day, pa.Table.from_pylist([share._asdict() for share in shares]))


def _by_period(column: str, names: pa.Array, **values: Array) -> dict[str, Any]:
    count, periods = next(iter(values.values())).shape
    return {
        "period": np.repeat(np.arange(1, periods + 1), count),
        column: names.take(np.tile(np.arange(count), periods)),
        **{name: array.T.ravel() for name, array in values.items()},
    }


def _on_day(day: int, table: pa.Table) -> pa.Table:
    return table.add_column(0, "day", pa.array(np.full(len(table), day, dtype=np.int64)))
