"""Uplift: the side payments that are made outside the prices."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.errors import InputError

RANDOM_SHARES = "loc:random"


@dataclass(frozen=True)
class Uplift:
    """A scheme of side payments.

    Attributes:
        make_whole: whether each participant's shortfall is paid.
        loc_share: the share that is paid of the lost opportunity cost (LOC) beyond the shortfall.
        ramsey: if true, the payments to buyers are charged to the other buyers in proportion to their
            surplus, up to that surplus (Ramsey-Boiteux, as in Example 9 of O'Neill, Chen and Whitman).
        lottery: a seed. If it is given, each participant is paid its own random fraction of `loc_share`.
    """

    make_whole: bool = True
    loc_share: float = 0.0
    ramsey: bool = False
    lottery: int | None = None

    @classmethod
    def named(cls, name: "str | Uplift", seed: int = 0) -> "Uplift":
        """Return the scheme with this name.

        The names are `none`, `make-whole`, `ramsey`, `loc`, `loc:0.25` for a quarter of the LOC beyond the
        shortfall, and `loc:random` for shares drawn with the `seed`. `loc:random=3` gives a seed of its own.
        """
        if isinstance(name, Uplift):
            return name
        known = {
            "none": cls(make_whole=False),
            "make-whole": cls(),
            "ramsey": cls(ramsey=True),
            "loc": cls(loc_share=1.0),
            RANDOM_SHARES: cls(loc_share=1.0, lottery=seed),
        }
        if name in known:
            return known[name]
        try:
            if name.startswith(f"{RANDOM_SHARES}=") and (own_seed := int(name.partition("=")[2])) >= 0:
                return cls(loc_share=1.0, lottery=own_seed)
            if name.startswith("loc:") and 0 <= (share := float(name[4:])) <= 1:
                return cls(loc_share=share)
        except ValueError:
            pass
        raise InputError(
            f"there is no uplift '{name}'; the choices are none, make-whole, ramsey, loc, loc:0 to loc:1, "
            f"and {RANDOM_SHARES}"
        )

    def loc_shares(self, participants: int) -> Array:
        """Return the share of LOC that each participant is paid.

        A random share is the same on every day, and does not depend on how many participants follow it.
        """
        if self.lottery is None:
            return np.full(participants, self.loc_share)
        return self.loc_share * np.random.default_rng([self.lottery, 23]).random(participants)

    def paid(self, profit: Array, loc: Array, buys: Array) -> Array:
        """Return each participant's uplift. It is negative for a buyer that is charged."""
        shortfall = np.maximum(-profit, 0)
        paid = self.make_whole * shortfall + self.loc_shares(len(loc)) * np.maximum(loc - shortfall, 0)
        surplus = np.maximum(profit, 0) * buys
        if self.ramsey and surplus.any():
            return paid - surplus * min(paid[buys].sum() / surplus.sum(), 1.0)
        return paid
