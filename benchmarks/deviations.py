"""Deviations and certified days, in cold days: the same day cleared, priced and settled from the start."""

import datetime
import resource
import time
from collections.abc import Iterator
from statistics import geometric_mean

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import timed
from market import Case, read_case
from market.clearing import clear_valid
from market.designs.day_ahead import price_and_settle
from sim import Market, Settings
from sim.equilibrium.game import Game, Mixture

ASKED = 12


def _days(options: Options) -> Iterator[tuple[str, Case, Settings]]:
    """One day of each of FERC and, if its folder is given, networked RTS-GMLC, for every three of PGLib's
    RTS-GMLC."""
    names = options.draw("rts_gmlc")
    others = options.cases // 3
    for name in (*names, *options.draw("ferc")[:others]):
        yield name, read_case(f"pglib:{name}"), Settings(rule="aic", noise=0)
    if options.rts_gmlc:
        year = read_case(options.rts_gmlc)
        for month in np.random.default_rng(options.seed).permutation(12)[:others].tolist():
            date = datetime.date(2020, month + 1, 15)
            yield f"network {date}", year, Settings(rule="aic", noise=0, date=date)


def _cold_day(market: Market) -> float:
    """Of the truthful twin of the day that the market has just run."""
    assert market.record is not None
    auction = market.record.benchmark_auction
    auctioneer = market.auctioneer

    def run() -> None:
        clearing = clear_valid(auction.case, auction.offers, auctioneer.effort)
        price_and_settle(clearing, auctioneer.terms_of(auction))

    return timed(run)[0]


def one_deviation(options: Options) -> None:
    """Under aic, the mean of a sample of the deviations that a certificate screens and that take a solve."""
    ratios = []
    for name, case, settings in _days(options):
        market = Market(case, settings=settings)
        market.step()
        assert market.record is not None
        cold = _cold_day(market)
        day, offers = market.evaluator(market.record), market.record.offers
        game = Game([day], market.ownership.players(), market.action_set, options.seed)
        menu, mixture = game.menu([offers]), Mixture.pure(offers)
        items = next(game.shortlists(mixture, menu, game.prospects(mixture, menu))).items
        drawn = np.random.default_rng(options.seed).permutation(len(items))[: ASKED + 1]
        # The first also pays for what is done once for all of them.
        first, *seconds = (timed(day.screen, offers, menu.deviation(*items[i]))[0] for i in drawn)
        ratios.append(float(np.mean(seconds)) / cold)
        print(
            f"{name:24} a cold day {cold:5.2f} s; a deviation {np.mean(seconds):5.2f} s, or {ratios[-1]:.2f}",
            f"of it; the first {first:.2f} s",
            flush=True,
        )
    print(f"geometric mean {geometric_mean(ratios):.2f}")


def certified_day(options: Options) -> None:
    """Under aic, a day of equilibrium with both certificates and both ranges."""
    for name, case, settings in _days(options):
        market = Market(case, "equilibrium", settings, options.seed)
        begun = time.process_time()
        market.step()
        seconds = time.process_time() - begun
        assert market.record is not None and market.record.certificate is not None
        cold = _cold_day(market)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{name:24} {seconds:6.1f} s, or {seconds / cold:4.0f} cold days of {cold:5.2f} s;",
            f"{market.record.offers.deviates.sum()} units moved, {market.record.certificate.verdict};",
            f"{peak:,.0f} MB at most so far",
            flush=True,
        )
