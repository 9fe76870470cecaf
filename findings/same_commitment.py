"""Does a change in profit come from the generators' offers, or only from the commitment that they led to?

    python -m findings.same_commitment FOLDER

For each day of a results folder with one rule and one seed, this dispatches the generators' commitment with
all offers at cost. If that costs little more than the truthful market's schedule, the solver could have
returned it there too, and so whatever profit it brings needs no strategic offer.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import experiments
from experiments.api.recorded_days import recorded_days
from experiments.explain.day import Day
from market import Offers
from market.clearing import clear_valid
from market.clearing.dispatch import dispatch
from market.designs.day_ahead import Priced, price_and_settle
from market.errors import SolverError


class Changes(NamedTuple):
    """In percent of the same day, from the same state, cleared with all offers at cost."""

    profit: float
    profit_by_commitment: float
    cost_by_commitment: float


def changes(day: Day) -> Changes:
    own = day.priced.clearing
    at_cost = clear_valid(own.case, Offers.truthful(own.case), own.effort)
    solution = dispatch(at_cost.auction, own.solution.rows, own.schedule.on, own.accepted)
    if solution is None:
        raise SolverError(f"{own.case.name}: the recorded commitment cannot be dispatched at cost")
    committed = replace(at_cost, solution=solution)
    before, by_commitment = (_profit(price_and_settle(each, day.terms)) for each in (at_cost, committed))
    after = _profit(day.priced)
    pairs = (after, before), (by_commitment, before), (committed.cost, at_cost.cost)
    return Changes(*(100 * (new / old - 1) for new, old in pairs))


def _profit(day: Priced) -> float:
    return float((day.books.profit + day.books.uplift).sum())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m findings.same_commitment", description=__doc__)
    parser.add_argument("folder", type=Path)
    results = experiments.open_results(parser.parse_args().folder)
    for number in results.days["day"].unique().tolist():
        for rule, replay in recorded_days(results, None, {"day": number})[1].items():
            found = changes(replay())
            print(
                f"Day {number} under {rule}: profit changes by {found.profit:+.1f}%. The commitment alone "
                f"changes it by {found.profit_by_commitment:+.1f}%, and cost by "
                f"{found.cost_by_commitment:+.4f}%."
            )


if __name__ == "__main__":
    main()
