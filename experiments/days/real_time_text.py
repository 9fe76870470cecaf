"""A real-time day as a table and as JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from experiments.text import money, table
from market import Case, Prices
from market.designs.day_ahead import Priced
from market.designs.real_time.accounts import Accounts
from market.designs.real_time.rolling import Operation
from market.pricing.prices import load_weights

Settled = Mapping[str, tuple[Prices, Accounts]]
_AMOUNTS = ("day_ahead", "balancing", "cost", "penalty", "make_whole", "profit")


def realtime_table(ahead: Priced, operation: Operation, settled: Settled) -> str:
    real = operation.clearing
    plan = ahead.clearing
    case = real.case
    added = (real.schedule.on & ~plan.schedule.on).sum(axis=0)
    columns = [plan.case.demand.sum(axis=0), case.demand.sum(axis=0), _renewable(plan.case), _renewable(case)]
    columns += [
        np.average(prices.energy, axis=0, weights=load_weights(case))
        for prices in (ahead.prices, *(prices for prices, _ in settled.values()))
    ]
    header = [
        "period",
        "load forecast",
        "load",
        "renewables forecast",
        "renewables",
        "day-ahead price",
        *(f"{rule} price" for rule in settled),
    ]
    periods = [
        [str(t + 1), *(money(column[t]) for column in columns), str(added[t])] for t in range(case.periods)
    ]
    totals = [
        [rule, *(money(getattr(books, name).sum()) for name in _AMOUNTS), money(books.consumer_payment)]
        for rule, (_, books) in settled.items()
    ]
    return "\n".join(
        [
            f"{case.name}: production cost {money(plan.cost)} day-ahead, {money(real.cost)} in real time",
            *real.scarcity,
            "",
            table([*header, "units added"], periods),
            "",
            table(
                ["real-time rule", *(name.replace("_", "-") for name in _AMOUNTS), "consumers pay"], totals
            ),
        ]
    )


def realtime_document(ahead: Priced, operation: Operation, settled: Settled) -> dict[str, Any]:
    real = operation.clearing
    case = operation.clearing.case
    names = [participant.name for participant in case.participants]

    def by(keys: Any, values: np.ndarray) -> dict[str, Any]:
        return dict(zip(keys, (values + 0.0).tolist(), strict=True))

    return {
        "version": 1,
        "day_ahead": {
            "cost": ahead.clearing.cost,
            "energy_price": by(case.network.buses, ahead.prices.energy),
            "power": by(names, ahead.clearing.schedule.injection(ahead.clearing.case)),
        },
        "cost": real.cost,
        "scarcity": real.scarcity,
        "load": by(case.network.buses, case.demand),
        "power": by(names, real.schedule.injection(case)),
        "deviation": by(names[: len(case.units)], operation.deviation),
        "rules": {
            rule: {
                "energy_price": by(case.network.buses, prices.energy),
                "service_price": by(real.auction.coupling.services, prices.services),
                "congestion_rent": books.rent,
                "consumer_payment": books.consumer_payment,
                "participants": _accounts(names, books),
            }
            for rule, (prices, books) in settled.items()
        },
    }


def _accounts(names: list[str], books: Accounts) -> dict[str, dict[str, float]]:
    amounts = {name: getattr(books, name).tolist() for name in _AMOUNTS}
    return {who: {name: values[i] for name, values in amounts.items()} for i, who in enumerate(names)}


def _renewable(case: Case) -> np.ndarray:
    return sum((plant.maximum for plant in case.renewables), np.zeros(case.periods))
