"""Days of training, in cold days."""

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import timed
from market import read_case
from market.clearing import clear_valid
from market.designs.day_ahead import price_and_settle
from sim import Market, Settings

RULE = "aic:minimum=no"


def _training_day(reward: str, options: Options) -> None:
    case = read_case("pglib:rts_gmlc/2020-07-06")
    # Each reward has its own draws, or it would find the other's clearings in the cache.
    seed = 2 * options.seed + (reward == "profit")
    market = Market(case, "bandit", Settings(rule=RULE, reward=reward), seed, training=True, collect=False)
    market.step()
    effort = market.auctioneer.effort
    seconds = []
    for _ in range(2 * options.cases):
        assert market.last_day is not None
        yesterday = market.last_day.outcome.commitment
        day, _ = timed(market.step)
        auction = market.last_day.auction
        cold, clearing = timed(clear_valid, auction.case, auction.offers, effort)
        warm, _ = timed(clear_valid, auction.case, auction.offers, effort, yesterday)
        books, _ = timed(price_and_settle, clearing, market.auctioneer.terms_of(auction))
        seconds.append((day, cold + books, warm + books))
    day, cold, warm = np.mean(seconds, axis=0)
    print(
        f"reward {reward:10} a training day {day:5.2f} s, or {day / cold:4.2f} cold days;",
        f"an auction that starts from yesterday's commitment takes {warm / cold:4.2f}",
        flush=True,
    )


def without_counterfactuals(options: Options) -> None:
    """A day of the bandit's training on RTS-GMLC, against its own auction cleared, priced and settled from
    nothing. The benchmark reward clears the truthful day too."""
    for reward in ("profit", "benchmark"):
        _training_day(reward, options)
