"""Market power mitigation by a conduct-and-impact screen, like those of New York and New England."""

from dataclasses import dataclass, replace

import numpy as np

from market.case.arrays import Array
from market.case.offers import Offers
from market.errors import InputError
from market.pricing.plugins import split_options, with_options


@dataclass(frozen=True, kw_only=True)
class Screen:
    """A conduct-and-impact screen for markups. Physical withholding is not screened.

    Markups of more than `share` fail the conduct test. Their impact is tested jointly, so that two units
    cannot cover for each other. They are reset to cost if they raise any settled energy price by more than
    `price` per MWh, or the day's uplift by more than `uplift`.
    """

    share: float = 0.25
    price: float = 5.0
    uplift: float = 1_000.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not value >= 0:
                raise InputError(f"mitigation screen: {name} must be at least 0, not {value:g}")

    @classmethod
    def named(cls, text: "str | Screen | None") -> "Screen | None":
        """Read `none`, `screen`, or a screen with options, as in `screen:share=0.1:price=2:uplift=500`."""
        if not isinstance(text, str):
            return text
        if text == "none":
            return None
        name, options = split_options(text)
        if name != "screen":
            raise InputError(
                f"there is no mitigation '{text}'; the choices are none and screen, with options as in "
                "screen:share=0.25:price=5:uplift=1000"
            )
        screen: Screen = with_options(cls, options, "mitigation screen")()
        return screen

    @property
    def name(self) -> str:
        """The screen and its options as text that `named` can read."""
        return "screen" + "".join(f":{option}={value!r}" for option, value in vars(self).items())

    def suspects(self, offers: Offers) -> Array:
        """For each unit, whether one of its markups fails the conduct test."""
        return np.maximum(offers.markup, offers.fixed_markup) > self.share

    def at_cost(self, offers: Offers) -> Offers:
        """Return the offers without the markups of the units that fail the conduct test."""
        suspects = self.suspects(offers)
        return replace(
            offers,
            markup=np.where(suspects, 0, offers.markup),
            fixed_markup=np.where(suspects, 0, offers.fixed_markup),
        )
