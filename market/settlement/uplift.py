"""Side payments."""

from dataclasses import dataclass

import numpy as np

from market.arrays import Array
from market.errors import InputError


@dataclass(frozen=True)
class Uplift:
    """Pays the shortfall if `make_whole`, and `loc_share` of the LOC beyond it."""

    make_whole: bool = True
    loc_share: float = 0.0

    @classmethod
    def named(cls, name: "str | Uplift") -> "Uplift":
        """`none`, `make-whole`, `loc`, or `loc:0.25` for a quarter of the LOC beyond the shortfall."""
        if isinstance(name, Uplift):
            return name
        known = {"none": cls(make_whole=False), "make-whole": cls(), "loc": cls(loc_share=1.0)}
        if name in known:
            return known[name]
        try:
            if name.startswith("loc:") and 0 <= (share := float(name[4:])) <= 1:
                return cls(loc_share=share)
        except ValueError:
            pass
        raise InputError(f"there is no uplift '{name}'; there is none, make-whole, loc, and loc:0 to loc:1")

    def paid(self, shortfall: Array, loc: Array) -> Array:
        return self.make_whole * shortfall + self.loc_share * np.maximum(loc - shortfall, 0)
