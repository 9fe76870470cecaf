"""Snapshots as periods. A snapshot lasts as many hours as its weighting, whatever its label says."""

import re
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.readers.peers.draft import Draft
from market.validation.limits import MAX_AUCTION_HOURS

_LONGEST_HOURS = 24


def read_snapshots(network: Any, draft: Draft) -> Array:
    """Set the horizon, and return each period's snapshot. A long one is repeated over several periods."""
    refusal = draft.findings.refusal
    if network.has_scenarios:
        raise refusal("scenarios cannot be modelled; save one of them as a network of its own")
    if network.has_periods:
        raise refusal("investment periods cannot be modelled")
    weights = network.snapshot_weightings["objective"].to_numpy(dtype=float)
    lengths = [minutes for minutes in (60, 30, 15) if (weights * 60 % minutes == 0).all()]
    if not lengths or not len(weights) or weights.min() <= 0 or weights.max() > _LONGEST_HOURS:
        raise refusal(
            "its snapshot weightings cannot be modelled: each must be the snapshot's length, "
            f"in whole quarters of an hour and up to {_LONGEST_HOURS} hours"
        )
    stores = any(network.components[name].static["active"].any() for name in ("StorageUnit", "Store"))
    if stores and (network.snapshot_weightings["stores"].to_numpy(dtype=float) != weights).any():
        raise refusal("snapshot weightings that differ between 'objective' and 'stores' cannot be modelled")
    limited = np.isfinite(network.components["Generator"].static["e_sum_max"].to_numpy(dtype=float)).any()
    if limited and (network.snapshot_weightings["generators"].to_numpy(dtype=float) != weights).any():
        raise refusal(
            "'e_sum_max' under weightings that differ between 'objective' and 'generators' cannot be modelled"
        )
    repeats = (weights * 60 // lengths[0]).astype(int)
    draft.set_horizon(int(repeats.sum()), lengths[0])
    if repeats.max() > 1:
        draft.findings.notes.append(
            f"each snapshot is repeated over as many periods of {draft.minutes} minutes as its weighting "
            "covers"
        )
    _set_calendar(network.snapshots, weights, draft)
    return np.repeat(np.arange(len(weights)), repeats)


def _set_calendar(snapshots: Any, weights: Array, draft: Draft) -> None:
    if snapshots.dtype.kind not in "MO" or not re.match(r"\d{4}-\d\d-\d\d", str(snapshots[0])):
        return
    if not draft.set_dates(snapshots, weights.tolist()):
        draft.findings.notes.append(
            "the snapshots' dates are left out, as they do not run from midnight in steps of their weightings"
        )
        return
    if draft.periods * draft.hours > 24:
        most = min(draft.periods, int(MAX_AUCTION_HOURS / draft.hours))
        draft.findings.notes.append(
            "its dates make it a calendar, whose days the commands clear one by one, whereas PyPSA solves "
            f"them all together; --periods {most} clears that many periods as one auction"
        )
