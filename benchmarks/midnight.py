"""How long a look-ahead and a burn-in must be: LOC day by day, from a case's initial state.

python -m benchmarks.midnight demo pglib:rts_gmlc/2020-07-06 pglib:ferc/2015-01-01_lw
"""

import argparse
from collections.abc import Mapping
from itertools import product

import pandas as pd

from sim import Market, Settings
from sim.settings import BURN_IN_DAYS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--lookaheads", default="0,2,4,6,8,12", help="in periods")
    parser.add_argument("--rules", default="mp,chp,aic")
    parser.add_argument("--days", type=int, default=5, help="from the case's initial state")
    parser.add_argument("--noise", type=float, default=0.0, help="with any, only means are shown")
    args = parser.parse_args()
    print("LOC / shortfall, in % of cost: the mean after the burn-in, with its cost; then each day")
    for source, lookahead, rule in product(args.cases, args.lookaheads.split(","), args.rules.split(",")):
        settings = Settings(rule=rule, noise=args.noise, lookahead=int(lookahead), burn_in=0)
        days = _days(Market(source, settings=settings), args.days)
        typical = days[BURN_IN_DAYS:].mean()
        each = [] if args.noise else [_shares(day) for day in days.to_dict("records")]
        print(
            f"{source:<26}{lookahead:>3} {rule:<4}{_shares(typical)}{typical['true_cost']:14,.0f}",
            *each,
            flush=True,
        )


def _days(market: Market, count: int) -> pd.DataFrame:
    rows = []
    for _ in range(count):
        market.step()
        assert market.record is not None
        rows.append(market.record.measures())
    return pd.DataFrame(rows)


def _shares(day: Mapping[str, float]) -> str:
    return f"{100 * day['loc'] / day['true_cost']:8.3f} /{100 * day['shortfall'] / day['true_cost']:6.3f}"


if __name__ == "__main__":
    main()
