"""A `p_nom` that is infinite, as on a generator that stands for shed load. Ours must be finite."""

from math import inf, prod
from typing import Any

import numpy as np

from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, as_series

_MARGIN = 2
"""Room for the noise that a simulation adds to the load."""
_LEAST_DELIVERED = 0.01


def more_than_needed(network: Any, draft: Draft) -> float:
    """MW beyond what all loads, stores and consuming generators can take at once, losses included."""
    static = {kind: network.components[kind].static for kind in ("Generator", "StorageUnit", "Store", "Link")}
    generators = static["Generator"]
    varying = generators.index.isin(network.components["Generator"].dynamic["p_min_pu"].columns)
    consuming = (generators["p_min_pu"] < 0) | (generators["sign"] < 0) | varying
    sizes = np.concatenate(
        [
            (generators["p_nom"] * generators["sign"].abs())[consuming],
            static["StorageUnit"]["p_nom"] * static["StorageUnit"]["p_min_pu"].abs(),
            static["Store"]["e_nom"] / draft.hours,
        ]
    )
    load = np.abs(list(draft.load.values())).sum(axis=0).max()
    delivered = max(prod(share for share in static["Link"]["efficiency"] if share < 1), _LEAST_DELIVERED)
    return float(np.ceil(_MARGIN * (load + sizes[np.isfinite(sizes)].sum()) / delivered))


def with_finite_size(draft: Draft, entry: Entry, size: float) -> None:
    """Give a generator or link without a limit one that cannot bind. What is a share of `p_nom` has no
    meaning then."""
    if entry.values.get("p_nom") != inf:
        return
    is_link = "bus0" in entry.values
    least, most, cost = (
        as_series(key, entry.values.get(key, default), entry.periods)
        for key, default in (("p_min_pu", 0.0), ("p_max_pu", 1.0), ("marginal_cost", 0.0))
    )
    shares = [
        key for key in ("committable", "ramp_limit_up", "ramp_limit_down", "sign") if key in entry.values
    ]
    reverses = (least < 0).any()
    if (
        shares
        or (least > 0).any()
        or ((reverses or is_link) and (cost < 0).any())
        or (reverses and not is_link)
    ):
        raise Unusable(
            "an infinite 'p_nom' cannot be modelled together with commitment, a ramp limit, a minimum "
            "output, consumption or a reward for flow; give it a finite one"
        )
    if is_link:
        # A link may also push flow round the lines.
        size += sum(limit for branch in draft.branches.values() if (limit := branch.limit) < inf)
    entry.values = {**entry.values, "p_nom": size, "p_min_pu": np.sign(least), "p_max_pu": np.sign(most)}
    draft.note(
        f"an infinite 'p_nom' became {size:,.0f} MW, more than can be used; at a price above its cost, "
        "the lost opportunity cost depends on that size",
        entry.name,
    )
