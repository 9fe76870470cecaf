"""Attack the certified days of a results folder from outside the search.

python -m benchmarks.attack RESULTS [--days 10] [--plans 20]

Each unit's return to cost, and random plans, are cleared from the start and without any menu. A gain beyond
the certificate survives if it is there on every near-optimal schedule that is found, before and after.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agents.plan import make_plans
from experiments import Results, open_results
from experiments.results.columns import BENCHMARK, KEYS
from market import Mode, Offers
from market.case.arrays import Array
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.payoff import payoff
from market.pricing import find_rule
from market.settlement import Uplift
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.inputs import AuctionInput
from sim.equilibrium.spread import other_schedule

OTHER_SCHEDULES = 3


class Target:
    """One recorded day."""

    def __init__(self, results: Results, row: dict) -> None:
        self.day = day = results.replay(row["day"], **{key: row[key] for key in KEYS})
        self.case = day.clearing.case
        terms = Terms(find_rule(row["rule"]), Uplift.named(row["uplift_policy"]))
        self.auctioneer = Auctioneer(terms, day.clearing.effort)
        periods = day.books.case.periods
        self.auction = AuctionInput(self.case, day.clearing.offers, periods, inherited=day.books.inherited)
        self.truthful = Priced(day.truthful.clearing, day.truthful.prices, day.truthful.books)
        self.recorded = self._payoff(Priced(day.clearing, day.prices, day.books))
        # No more than the deviation cost, whose turnover is at the unit's average cost or a higher price.
        hours = periods * self.case.period_hours
        turnover = np.array([hours * unit.curve[-1][1] for unit in self.case.units])
        self.deviation_cost = results.manifest["settings"]["friction"] * turnover

    def attacks(self, plans: int, rng: np.random.Generator) -> Iterator[tuple[int, str, Offers]]:
        """A random plan is a best response to prices that are raised at random in a random span of hours.
        Units are drawn by their size, since a small one can move little."""
        offers = self.auction.offers
        for g in np.flatnonzero(offers.deviates).tolist():
            yield g, "back to cost", offers.with_unit(g, Mode.ECONOMIC)
        price = self.day.prices.of_positions(self.case)
        size = np.array([unit.maximum for unit in self.case.units])
        made = 0
        for _ in range(50 * plans):
            first, last = np.sort(rng.choice(self.day.books.case.periods + 1, 2, replace=False))
            raised = price.copy()
            raised[: len(self.case.demand), first:last] += rng.lognormal(2, 1.3)
            plan = make_plans(self.case, raised)
            g, mode = int(rng.choice(len(size), p=size / size.sum())), Mode(rng.integers(1, 3))
            other = offers.with_unit(g, mode, plan.on[g], plan.power[g])
            if not other.held_by(self.case, self.day.clearing.schedule.on, self.day.clearing.schedule.power)[
                g
            ]:
                yield g, f"{mode.label} a random plan", other
                if (made := made + 1) == plans:
                    return

    def gain(self, g: int, offers: Offers) -> float:
        after = self._payoff(self.auctioneer.priced(replace(self.auction, offers=offers)))
        return float((after - self.recorded)[g]) - self._added_cost(g, offers)

    def least_gain(self, g: int, offers: Offers) -> float:
        """Over the near-optimal schedules that are found, both of the recorded offers and of these."""
        before = [self.recorded, *self._on_schedules(self.auction.offers)]
        least = min(each[g] for each in self._on_schedules(offers)) - max(each[g] for each in before)
        return float(least) - self._added_cost(g, offers)

    def _on_schedules(self, offers: Offers) -> Iterator[Array]:
        auction = replace(self.auction, offers=offers)
        yield self._payoff(self.auctioneer.priced(auction))
        for seed in range(OTHER_SCHEDULES):
            if (other := other_schedule(self.auctioneer, auction, 100 + seed)) is not None:
                yield self._payoff(price_and_settle(other, self.auctioneer.terms_of(auction)))

    def _payoff(self, day: Priced) -> Array:
        return payoff(day, self.auctioneer.terms.uplift, self.truthful)

    def _added_cost(self, g: int, offers: Offers) -> float:
        return float(
            self.deviation_cost[g] * (int(offers.deviates[g]) - int(self.auction.offers.deviates[g]))
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results")
    parser.add_argument("--days", type=int, default=10)
    parser.add_argument("--plans", type=int, default=20)
    parser.add_argument("--rules", help="attack only the days under these, with commas between")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    results = open_results(args.results)
    rng = np.random.default_rng(args.seed)
    days = results.certificate.query("verdict == 'equilibrium'").loc[lambda rows: rows["agents"] != BENCHMARK]
    days = days[days["rule"].isin(args.rules.split(","))] if args.rules else days
    for row in days.sample(min(args.days, len(days)), random_state=args.seed).to_dict("records"):
        target = Target(results, row)
        attacks = list(target.attacks(args.plans, rng))
        beyond = [
            (attack, gain)
            for attack in attacks
            if (gain := target.gain(attack[0], attack[2])) > row["tolerance"]
        ]
        print(f"{row['rule']}, seed {row['seed']}, day {row['day']}: {len(attacks)} attacks, ", end="")
        print(f"{len(beyond)} beyond the tolerance of {row['tolerance']:,.0f}", flush=True)
        for (g, what, offers), gain in beyond:
            least = target.least_gain(g, offers)
            fate = "SURVIVES" if least > row["tolerance"] else "does not survive"
            print(
                f"  {target.case.units[g].name}, {what}: {gain:,.0f}, at least {least:,.0f}; {fate}",
                flush=True,
            )


if __name__ == "__main__":
    main()
