"""Offers as arrays, so that a journal can keep the end of a search."""

from dataclasses import replace
from typing import Any

from market.case.offers import Action, Offers
from sim.auctions.cache import Arrays

_ARRAYS = (*Action._fields, "on", "power")


def offers_as_arrays(offers: Offers) -> Arrays:
    return {f"offers.{name}": getattr(offers, name) for name in _ARRAYS}


def offers_from_arrays(arrays: Arrays, terms: Offers) -> Offers:
    """With the price of plans and the cap of `terms`."""
    changes: dict[str, Any] = {name: arrays[f"offers.{name}"] for name in _ARRAYS}
    return replace(terms, **changes)
