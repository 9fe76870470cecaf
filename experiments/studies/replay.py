"""A recorded day, kept in the results so that it can be cleared, priced and settled again."""

import json
import tempfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from experiments.days.carried_file import carried_text, read_carried
from experiments.days.offers_file import offers_text, read_offers
from experiments.results.columns import BENCHMARK, benchmark_keys
from experiments.results.layout import AUCTIONS
from experiments.results.reader import Tables
from experiments.studies.planning.solver import solver_problems
from market.clearing import Clearing, Effort
from market.designs.day_ahead import Priced, Terms
from market.designs.mitigation import Screen
from market.errors import InputError, SolverError
from market.pricing import Prices, find_rule
from market.pricing.plugins import split_options
from market.readers import read_case
from market.settlement import Settlement, Uplift
from market.validation.messages import shown
from market.writers.document import case_document
from market.writers.json_case import json_text
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.inputs import AuctionInput
from sim.auctions.outcome import Outcome
from sim.deviations.gains import CENT

MOST_BYTES = 500_000_000
"""Of one day's files, unpacked."""

_FILES = ("case.json", "offers.json", "carried.json")
_OWN_COLUMNS = ("day", "periods", "gap", "true_cost", "consumer_payment", "files")


def auction_row(day: int, auction: AuctionInput, effort: Effort, outcome: Outcome) -> pa.Table:
    """The day's case, offers and carried profit in their own formats, compressed, and two of its sums."""
    case = auction.case
    inherited = np.zeros(len(case.participants)) if auction.inherited is None else auction.inherited
    texts = (
        json_text(case_document(case)),
        offers_text(case, auction.offers, auction.start),
        carried_text(case, inherited),
    )
    files = zlib.compress(json.dumps(dict(zip(_FILES, texts, strict=True))).encode(), 3)
    sums = outcome.totals["true_cost"], outcome.totals["consumer_payment"]
    values = (day, auction.periods or case.periods, effort.gap, *sums, files)
    return pa.Table.from_pylist([dict(zip(_OWN_COLUMNS, values, strict=True))])


@dataclass(frozen=True, eq=False)
class ReplayedDay:
    """A recorded day again, with its `clearing`, `prices` and `books`. `keys` say whose day it is."""

    clearing: Clearing
    prices: Prices
    books: Settlement
    day: int
    keys: Mapping[str, Any]
    _results: Tables

    @cached_property
    def truthful(self) -> "ReplayedDay":
        """The same day in the market where everyone has always offered at cost."""
        return replay(self._results, self.day, benchmark_keys(self.keys))


def replay(results: Tables, day: int, keys: Mapping[str, Any]) -> ReplayedDay:
    """Raises `SolverError` unless the day's cost and payment come out as they were recorded, to the cent."""
    found = _keys_of(results, day, keys)
    if split_options(found["rule"])[0].endswith(".py") and "rule" not in keys:
        raise InputError(
            f"{results.folder}: that day's rule is Python code, {shown(found['rule'])}; "
            "to run it with your rights, name it as the rule"
        )
    settings = results.manifest["settings"]
    if settings["solver"] and (problem := next(solver_problems(settings["solver"]), None)):
        raise InputError(f"{results.folder}: {problem.partition(';')[0]}")
    (row,) = results.table(AUCTIONS, _OWN_COLUMNS, day=day, **found).to_dict("records")
    terms = Terms(
        find_rule(found["rule"]),
        Uplift.named(found["uplift_policy"], int(found["seed"])),
        screen=Screen.named(settings["mitigation"]),
    )
    auctioneer = Auctioneer(terms, Effort(row["gap"], settings["nodes"], settings["solver"]))
    priced = auctioneer.priced(replace(_unpacked(row["files"], results.folder), periods=row["periods"]))
    _check(priced, row, f"{results.folder}: day {day}")
    return ReplayedDay(priced.clearing, priced.prices, priced.books, day, found, results)


def _keys_of(results: Tables, day: int, keys: Mapping[str, Any]) -> dict[str, Any]:
    """All the keys of the one run that has this day. Unless it is named, the truthful twin is not meant."""
    if f"{AUCTIONS}.parquet" not in results.manifest["tables"]:
        raise InputError(
            f"{results.folder}: it was made by an earlier release, which did not save days for replay"
        )
    names = [name for name in results.table(AUCTIONS, seed=-1).columns if name not in _OWN_COLUMNS]
    runs = results.table(AUCTIONS, names, day=day, **keys)
    if (runs["agents"] != BENCHMARK).any():
        runs = runs[runs["agents"] != BENCHMARK]
    if not len(runs):
        asked = "".join(f", {name} {shown(value)}" for name, value in keys.items())
        raise InputError(f"{results.folder}: it has no day {day}{asked}; days count from 0")
    if len(runs) > 1:
        choices = {name: runs[name].unique().tolist() for name in names if runs[name].nunique() > 1}
        listed = "; ".join(f"{name}: {', '.join(map(str, values))}" for name, values in choices.items())
        raise InputError(f"{results.folder}: {len(runs)} runs have that day; choose among {listed}")
    return dict(runs.to_dict("records")[0])


def _unpacked(files: bytes, folder: Path) -> AuctionInput:
    with tempfile.TemporaryDirectory(prefix="unravel-") as scratch:
        try:
            texts = json.loads(zlib.decompressobj().decompress(files, MOST_BYTES))
            for name in _FILES:
                Path(scratch, name).write_text(texts[name], encoding="utf-8")
        except (zlib.error, ValueError, LookupError, TypeError, RecursionError):
            raise InputError(f"{folder / AUCTIONS}.parquet: that day's entry is damaged") from None
        case_file, offers_file, carried_file = (Path(scratch, name) for name in _FILES)
        case = read_case(case_file)
        offers, start = read_offers(offers_file, case)
        return AuctionInput(case, offers, start=start, inherited=read_carried(carried_file, case))


def _check(priced: Priced, row: Mapping[str, Any], place: str) -> None:
    for what, recorded, again in (
        ("production cost", row["true_cost"], priced.books.production_cost),
        ("consumers' payment", row["consumer_payment"], priced.books.consumer_payment),
    ):
        if abs(again - recorded) > CENT:
            raise SolverError(
                f"{place} does not replay as it was recorded: its {what} is {again:,.2f}, and was "
                f"{recorded:,.2f}. Another version of Unravel or of HiGHS can choose another schedule "
                "within the optimality gap; manifest.json lists the versions that made these results"
            )
