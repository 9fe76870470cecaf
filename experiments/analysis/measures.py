"""The measures of a day, in words and units. `$` stands for the case's currency."""

import math
from typing import NamedTuple

MONEY = "$/day"
PRICE = "$/MWh"
SHARE = "%"
ENERGY = "MWh/day"

CENT = 0.005
"""Less money than this rounds to nothing."""


class Measure(NamedTuple):
    label: str
    unit: str


MEASURES = {
    "self_scheduled_share": Measure("Self-scheduled energy", SHARE),
    "displacing_share": Measure("Self-scheduled energy that displaces others", SHARE),
    "harmless_share": Measure("Self-scheduled energy that would have run anyway", SHARE),
    "self_scheduled_units": Measure("Units that self-schedule", SHARE),
    "marking_up_units": Measure("Units that mark up", SHARE),
    "withholding_units": Measure("Units that withhold", SHARE),
    "mitigated_units": Measure("Units whose markup is mitigated", SHARE),
    "displaced_energy": Measure("Energy displaced from the truthful dispatch", ENERGY),
    "pushed_in_share": Measure("Self-schedulers' output above their truthful output", SHARE),
    "pushed_out_share": Measure("Self-schedulers' output below their truthful output", SHARE),
    "true_cost": Measure("True production cost", MONEY),
    "consumer_payment": Measure("Consumer payment", MONEY),
    "generator_profit": Measure("Generators' profit with uplift", MONEY),
    "uplift": Measure("Uplift", MONEY),
    "loc": Measure("Lost opportunity cost", MONEY),
    "paid_loc": Measure("LOC that uplift pays", MONEY),
    "unpaid_loc": Measure("LOC that uplift leaves unpaid", MONEY),
    "wants_less": Measure("Unpaid downward LOC of units", MONEY),
    "wants_more": Measure("Unpaid upward LOC of units", MONEY),
    "other_loc": Measure("Unpaid LOC of everything but the units", MONEY),
    "economic_loc": Measure("LOC of units that offer at cost", MONEY),
    "pushed_loc": Measure("Rise in the LOC of units that offer at cost", MONEY),
    "shortfall": Measure("Shortfall (losses before uplift)", MONEY),
    "inherited_shortfall": Measure("Shortfall on losses carried over midnight", MONEY),
    "network_loc": Measure("The network's LOC", MONEY),
    "congestion_rent": Measure("Congestion rent", MONEY),
    "mean_price": Measure("Mean price", PRICE),
    "hours_at_floor": Measure("Hours at the price floor", "h/day"),
    "hours_at_cap": Measure("Hours at the price cap", "h/day"),
    "headroom": Measure("Headroom of committed units", "MW"),
    "footroom": Measure("Output that can still be turned down", "MW"),
    "energy": Measure("Energy supplied", ENERGY),
    "unserved": Measure("Unserved load", ENERGY),
    "surplus": Measure("Surplus", ENERGY),
    "missing_reserve": Measure("Missing reserve", ENERGY),
    "rounds": Measure("Rounds of best responses", "rounds/day"),
    "unsettled": Measure("Days on which best responses do not come to rest", SHARE),
    "cycle_cost_range": Measure("Range of the forecast cost over a cycle", MONEY),
    "tripped_units": Measure("Units that trip at midnight", "units/day"),
    "derated_power": Measure("Output dropped at midnight for a derating", "MW/day"),
}


SIGNED = {"true_cost", "consumer_payment", "generator_profit", "pushed_loc", "congestion_rent", "mean_price"}
"""The measures that can be below 0."""


def possible_range(name: str) -> tuple[float, float]:
    known = name in MEASURES and name not in SIGNED
    return 0.0 if known else -math.inf, 1.0 if measure(name).unit == SHARE else math.inf


def measure(name: str) -> Measure:
    return MEASURES.get(name, Measure(name, ""))
