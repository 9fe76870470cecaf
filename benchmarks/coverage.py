"""How often the interval from a sample of dates holds the true total of a full year.

python -m benchmarks.coverage CASE [--rules mp,aic] [--agents threshold] [--gap G] [--out DIR]

It runs the whole calendar once, day after day, and then draws samples from those days as `--dates` does.
"""

import argparse

import numpy as np
import pandas as pd

import experiments
from experiments.analysis.replicates import interval_of
from experiments.analysis.totals.comparison import comparisons
from experiments.analysis.totals.year import amounts
from experiments.studies.planning.dates import daily_net_load, spread_order
from market import read_case

SIZES = (4, 12, 24, 48, 96)
SAMPLES = 1_000
_LEVELS = ("consumer_payment", "true_cost", "uplift", "loc", "extra_cost")


def daily_amounts(results: experiments.Results) -> pd.DataFrame:
    """By date, the amounts that the report's first screen totals, unless they are zero throughout."""
    comparison = comparisons(results)[-1]
    first = amounts(comparison, comparison.first)
    columns = {}
    for rule in comparison.own:
        own = amounts(comparison, rule)
        columns |= {f"{rule}: {name}": own[name] for name in _LEVELS}
        columns[f"{rule}: change in payment"] = own["consumer_payment"] - first["consumer_payment"]
    days = pd.DataFrame(columns).set_axis(comparison.own[comparison.first]["date"])
    return days.loc[:, days.abs().max() > 0.005]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--rules", default="mp,aic")
    parser.add_argument("--agents", default="truthful")
    parser.add_argument("--gap", type=float)
    parser.add_argument("--nodes", type=int)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", default="build/coverage")
    settings = vars(parser.parse_args())
    case = read_case(settings.pop("case"))
    whole = {"days": len(case.dates), "seeds": 1, "noise": 0, "audit_days": 0, "regret_days": 0}
    days = daily_amounts(experiments.compare(case, **whole, **settings))
    orders = [spread_order(daily_net_load(case), seed) for seed in range(SAMPLES)]
    truth = days.mean().to_numpy()
    table = {"days not 0": (days.abs() > 0.005).sum(), "skewness": days.skew().round(1)}
    for size in SIZES:
        samples = [days.loc[order[:size]].to_numpy() for order in orders]
        for name, skewed in ((f"{size}", True), (f"{size}, plain t", False)):
            low, high, _ = np.transpose([interval_of(s, len(days), skewed) for s in samples], (1, 0, 2))
            table[name] = pd.Series(((low <= truth) & (truth <= high)).mean(axis=0), days.columns)
    print(f"Share of {SAMPLES:,} samples, by their number of dates, whose 95% interval holds the truth")
    print(pd.DataFrame(table).to_string())


if __name__ == "__main__":
    main()
