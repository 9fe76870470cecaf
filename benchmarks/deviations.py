"""Counterfactual days, in cold days."""

import time

import numpy as np

from agents.plan import make_plans
from benchmarks.cases import Options
from benchmarks.timing import timed
from market import Case, Counterfactuals, Mode, clear, read_case

SETTLED = 24
HORIZON = 30


def _cold_day(case: Case, rule: str) -> Counterfactuals:
    days = Counterfactuals(clear(case), rule, periods=SETTLED)
    _ = days.day
    return days


def _audit(name: str, rule: str, options: Options) -> None:
    case = read_case(f"pglib:{name}").window(HORIZON)
    _cold_day(case, rule)  # Loads the templates.
    cold, days = timed(_cold_day, case, rule)
    plans = make_plans(case, days.day.prices.of_positions(case))
    offers = days.clearing.offers
    solved = []
    begun = time.process_time()
    for g in np.random.default_rng(options.seed).permutation(len(case.units)).tolist():
        for mode in (Mode.SELF_COMMIT, Mode.SELF_SCHEDULE):
            solved.append(days.ask(offers.with_unit(g, mode, plans.on[g], plans.power[g])).solved)
        if time.process_time() - begun > options.cap:
            break
    asked = len(solved) // 2
    seconds = (time.process_time() - begun) * len(case.units) / asked
    print(
        f"{name:22} {rule:4} a cold day {cold:5.2f} s, all units {seconds / cold:5.0f} of them",
        f"(from {asked} of {len(case.units)} units; {sum(solved)} of {len(solved)} questions took a solve)",
        flush=True,
    )


def all_units(options: Options) -> None:
    """Every unit's two deviations, cleared, priced and settled again, with six hours of look-ahead. Units
    come in random order, and where the cap stops them the time is scaled to the fleet."""
    for name in ("rts_gmlc/2020-07-06", "ferc/2015-01-01_lw"):
        for rule in ("chp", "aic"):
            _audit(name, rule, options)
