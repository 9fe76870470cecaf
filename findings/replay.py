"""One day of the reference, unit by unit: who did what, whom that displaced, and why it paid."""

import argparse

import numpy as np
import pandas as pd

from market.case.offers import AT_COST
from sim import Market, Settings


def movers(market: Market) -> pd.DataFrame:
    """Each unit that left the offer at cost on the last day, against that day with it alone back at cost."""
    record = market.record
    assert record is not None
    days = market.evaluator(record).counterfactuals(record.offers)
    rows = {}
    for g in np.flatnonzero(record.offers.deviates).tolist():
        answer = days.ask(record.offers.with_unit(g, AT_COST))
        books, at_cost = answer.before.books, answer.after.books
        rows[record.case.units[g].name] = {
            "action": record.offers.action(g).label,
            "MWh": books.energy[g],
            "MWh at cost": at_cost.energy[g],
            "gain": -answer.gain[g],
            "of it uplift": books.uplift[g] - at_cost.uplift[g],
            "LOC at cost": at_cost.loc[g],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def displaced(market: Market) -> pd.Series:
    """The MWh that each participant supplied beyond the benchmark's, least first."""
    record = market.record
    assert record is not None
    more, less = record.pushed()
    return pd.Series(more - less, [each.name for each in record.case.participants]).sort_values()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m findings.replay", description=__doc__)
    parser.add_argument("case")
    parser.add_argument("rule")
    parser.add_argument("--actions", default=Settings().actions)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--day", type=int, default=0)
    args = parser.parse_args()
    market = Market(args.case, "best-response", Settings(rule=args.rule, actions=args.actions), args.seed)
    for _ in range(args.day + 1):
        market.step()
    assert market.record is not None
    sides = {"benchmark": market.record.of_benchmark, "reference": market.record}
    measures = pd.DataFrame({name: record.measures() for name, record in sides.items()})
    prices = pd.DataFrame({name: record.energy_price.mean(axis=0) for name, record in sides.items()})
    change = displaced(market)
    for table in (
        measures.loc[["true_cost", "consumer_payment", "uplift", "loc"]].round(),
        movers(market).round(),
        change[change.abs() > 0.05 * change.abs().max()].round(),
        prices.set_axis(prices.index + 1).T.round(1),
    ):
        print(table.to_string(), end="\n\n")


if __name__ == "__main__":
    main()
