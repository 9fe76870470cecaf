"""How far a day with self-schedulers is pulled towards the benchmark by starting from its commitment.

python -m benchmarks.pull demo pglib:rts_gmlc/2020-07-06
"""

import argparse
from dataclasses import replace

import numpy as np

from sim import Market, Settings
from sim.deviations.gains import interval


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--days", type=int, default=12)
    args = parser.parse_args()
    print("From the benchmark's commitment less from nothing; mean and 95% interval")
    for source in args.cases:
        market = Market(source, "threshold", Settings(rule="aic"))
        changes = np.array([_next_day(market) for _ in range(args.days)])
        for name, ends in zip(
            ("cost, % of it", "displaced, % of energy"), np.transpose(interval(changes)), strict=True
        ):
            print(f"{source:<28}{name:<24}{ends[0]:+.3f} ({ends[1]:+.3f} to {ends[2]:+.3f})", flush=True)


def _next_day(market: Market) -> tuple[float, float]:
    market.step()
    assert market.record is not None
    started = market.record.measures()
    cold = replace(
        market.record, outcome=market.auctioneer.run(replace(market.record.auction, start=None))
    ).measures()
    displaced = started["displaced_energy"] - cold["displaced_energy"]
    return 100 * (started["true_cost"] / cold["true_cost"] - 1), 100 * displaced / cold["energy"]


if __name__ == "__main__":
    main()
