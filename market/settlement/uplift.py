"""Side payments."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.errors import InputError


@dataclass(frozen=True)
class Uplift:
    """Pays the shortfall if `make_whole`, and `loc_share` of the LOC beyond it.

    With `ramsey`, what buyers get is charged to the other buyers in proportion to their surplus, as far as
    that reaches (Ramsey-Boiteux, in O'Neill, Chen and Whitman's Example 9).
    """

    make_whole: bool = True
    loc_share: float = 0.0
    ramsey: bool = False

    @classmethod
    def named(cls, name: "str | Uplift") -> "Uplift":
        """`none`, `make-whole`, `ramsey`, `loc`, or `loc:0.25` for a quarter of the rest of the LOC."""
        if isinstance(name, Uplift):
            return name
        known = {
            "none": cls(make_whole=False),
            "make-whole": cls(),
            "ramsey": cls(ramsey=True),
            "loc": cls(loc_share=1.0),
        }
        if name in known:
            return known[name]
        try:
            if name.startswith("loc:") and 0 <= (share := float(name[4:])) <= 1:
                return cls(loc_share=share)
        except ValueError:
            pass
        raise InputError(
            f"there is no uplift '{name}'; there is none, make-whole, ramsey, loc, and loc:0 to loc:1"
        )

    def paid(self, profit: Array, loc: Array, buys: Array) -> Array:
        """By participant; negative for a buyer that is charged."""
        shortfall = np.maximum(-profit, 0)
        paid = self.make_whole * shortfall + self.loc_share * np.maximum(loc - shortfall, 0)
        surplus = np.maximum(profit, 0) * buys
        if self.ramsey and surplus.any():
            return paid - surplus * min(paid[buys].sum() / surplus.sum(), 1.0)
        return paid
