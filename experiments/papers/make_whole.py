"""Madani and Papavasiliou, on a revenue adequate pricing scheme that minimises make-whole payments."""

from collections.abc import Iterator

import numpy as np

from experiments.papers.checks import Check
from market import Bid, Block, Case, Effort, clear, price, settle, verdict


def example() -> Case:
    bids = (
        Bid("A", side="buy", quantity=np.array([10]), price=np.array([60])),
        Bid("B", side="sell", quantity=np.array([10]), price=np.array([10])),
        Bid("D", side="sell", quantity=np.array([25]), price=np.array([20])),
    )
    block = Block("C", side="buy", quantity=np.array([50]), price=50, min_ratio=0.8)
    return Case(demand=np.zeros(1), bids=bids, blocks=(block,))


def checks() -> Iterator[Check]:
    day = clear(example(), effort=Effort(gap=0))
    order = [0, 1, 3, 2]
    prices = price(day, "chp")
    books = settle(day, prices, "loc")
    judged = verdict(books)
    yield Check("Table 2", "accepted", [10, 10, 0, 0], np.abs(books.energy[order]))
    yield Check("Example 1", "chp", 50, prices.energy)
    yield Check("Table 2", "uplifts", [0, 0, 0, 750], books.uplift[order])
    yield Check("Table 2", "surplus", [100, 400, 0, 0], books.profit[order])
    yield Check("Example 1", "most that A and B contribute", [100, 400], judged.contributions[:2])
    yield Check("Example 1", "chp with uplifts is revenue adequate", False, judged.revenue_adequate)
    for rule in ("chp", "mmwp", "pay-as-bid"):
        adequate = verdict(settle(day, price(day, rule), "make-whole")).revenue_adequate
        yield Check("§IV.A", f"{rule} with make-whole is revenue adequate", True, adequate)
