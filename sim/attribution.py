"""Which kind of action a day's extra cost and payment are owed to."""

from dataclasses import replace
from typing import NamedTuple

from market.case.offers import KINDS
from sim.auctioneer import Auctioneer
from sim.record import Record

REST = "rest"


class Share(NamedTuple):
    kind: str
    extra_cost: float
    extra_payment: float


def by_kind(auctioneer: Auctioneer, record: Record, cost_left: float) -> list[Share]:
    """Each kind is measured alone, from the day's own state, with the others put back to cost. The `REST` of
    the difference from the benchmark is what the kinds do together, and what earlier days left behind."""
    tender = record.tender
    used = [kind for kind in KINDS if tender.offers.only(kind).deviates.any()]
    alone = {
        kind: auctioneer.run(replace(tender, offers=tender.offers.only(kind))).totals
        for kind in ([None, *used] if used else ())
    }

    def added(kind: str, name: str) -> float:
        return alone[kind][name] - alone[None][name] if kind in used else 0.0

    def rest(name: str) -> float:
        whole = record.outcome.totals[name] - record.benchmark.totals[name]
        return whole - sum(added(kind, name) for kind in used)

    shares = [Share(kind, added(kind, "true_cost"), added(kind, "consumer_payment")) for kind in KINDS]
    return [*shares, Share(REST, rest("true_cost") + cost_left, rest("consumer_payment"))]
