"""The limits of renewables, stores and bids."""

from collections.abc import Iterator

import numpy as np

from market.case import Case
from market.case.schedule import Schedule
from market.checker.excess import TOLERANCE, exceeding


def other_violations(case: Case, schedule: Schedule) -> Iterator[str]:
    yield from _renewables(case, schedule)
    yield from _stores(case, schedule)
    for bid, steps in zip(case.bids, schedule.bid_steps, strict=True):
        offered = np.pad(bid.quantity, ((0, len(steps) - len(bid.quantity)), (0, 0)))
        outside = np.maximum(steps - offered, -steps).max(axis=0, keepdims=True)
        yield from exceeding("is accepted outside its steps", [f"bid {bid.name}"], outside)
    for block, ratio in zip(case.blocks, schedule.block_ratio, strict=True):
        if abs(ratio) > 1e-6 and not block.min_ratio - 1e-6 <= ratio <= 1 + 1e-6:
            yield f"block {block.name}: is accepted at a ratio of {ratio:.6g}"


def _renewables(case: Case, schedule: Schedule) -> Iterator[str]:
    plants = case.renewables
    power = schedule.renewable_power
    reserve = schedule.renewable_reserve
    if not plants:
        return
    names = [f"renewable {plant.name}" for plant in plants]
    is_up = np.array([product.direction == "up" for product in case.products], dtype=bool)
    high = power + reserve[:, is_up].sum(axis=1)
    low = power - reserve[:, ~is_up].sum(axis=1)
    yield from exceeding("output and reserve exceed its maximum", names, high - [p.maximum for p in plants])
    yield from exceeding(
        "output, less reserve, is below its minimum", names, [p.minimum for p in plants] - low
    )
    for k in np.flatnonzero((np.abs(reserve) > TOLERANCE).any(axis=(0, 2))):
        admitted = np.array([case.products[k].admits(plant, case.network) for plant in plants])[:, None]
        wrong = np.where(admitted, -reserve[:, k], abs(reserve[:, k]))
        yield from exceeding(
            f"breaks its limit on reserve {case.products[k].name} (it is not eligible, or holds less than 0)",
            names,
            wrong,
        )


def _stores(case: Case, schedule: Schedule) -> Iterator[str]:
    for s, store in enumerate(case.stores):
        charge = schedule.charge[s]
        discharge = schedule.discharge[s]
        initial = case.state.level[s]
        level = initial + np.cumsum(store.efficiency * charge - discharge) * case.period_hours
        reachable = initial + store.efficiency * store.charge_limit * case.periods * case.period_hours
        target = initial if store.final_level is None else min(store.final_level, reachable)
        busy = charge / (store.charge_limit or 1) + discharge / (store.discharge_limit or 1)
        checks = {
            "charges outside its limits": np.maximum(charge - store.charge_limit, -charge),
            "discharges outside its limits": np.maximum(discharge - store.discharge_limit, -discharge),
            "charges and discharges for longer than the period": busy - 1,
            "level does not follow from its flows": abs(level - schedule.level[s]),
            "level is outside its capacity": np.maximum(level - store.capacity, -level),
            "ends below its final level": np.append(np.zeros(case.periods - 1), target - level[-1]),
        }
        for what, excess in checks.items():
            yield from exceeding(what, [f"store {store.name}"], excess[None])
