"""Which kind of action a run's extra cost and payment are owed to."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from market.case.midnight import starting_from
from market.case.offers import all_kinds

if TYPE_CHECKING:
    from sim.model import Market

REST = "rest"

_TOTALS = ("true_cost", "consumer_payment")


class Share(NamedTuple):
    kind: str
    extra_cost: float
    extra_payment: float


class Attribution:
    """Follows a market from its first day. Each kind has days of its own, with the market's offers of that
    kind and all others at cost. They keep their own state, since a unit that a markup has stopped may stay
    off at cost too."""

    def __init__(self, market: "Market") -> None:
        self.market = market
        kinds = [name for name, kind in all_kinds().items() if kind.in_all or name in market.action_set.kinds]
        self.pasts = dict.fromkeys(kinds, market.past)

    def of_day(self, last: bool = False) -> list[Share]:
        """Call it after each step. The `REST` of the difference from the benchmark is what the kinds do
        together. On the `last` day, costs hold that of the state which is left."""
        market = self.market
        record = market.record
        assert record is not None
        day = market.series.day(record.day)
        shares = []
        for kind, past in self.pasts.items():
            case = starting_from(day.case, past.midnight.state)
            offers = record.offers.only(kind)
            own_day = replace(record.day_auction, case=case, inherited=past.midnight.carried)
            outcome = market.auctioneer.run(own_day.given(offers))
            self.pasts[kind] = replace(past, midnight=outcome.midnight)
            cost, payment = (outcome.totals[name] - record.benchmark.totals[name] for name in _TOTALS)
            shares.append(Share(kind, cost + (market.cost_left(self.pasts[kind]) if last else 0.0), payment))
        cost, payment = (record.outcome.totals[name] - record.benchmark.totals[name] for name in _TOTALS)
        cost += market.cost_left() if last else 0.0
        cost -= sum(share.extra_cost for share in shares)
        payment -= sum(share.extra_payment for share in shares)
        return [*shares, Share(REST, cost, payment)]
