"""How a simulated market is run."""

import datetime
from dataclasses import dataclass

from market.errors import InputError


def parse_date(value: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"'{value}' is not a date like 2020-07-06") from None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Attributes:
    rule, uplift: by name, as `market.price` and `market.settle` take them.
    periods: settled in each auction; by default one day's, or all of a shorter case.
    lookahead: further periods that are cleared and priced, but not settled.
    date: the first day, in a calendar.
    noise: standard deviation of load, as a share of it; renewables vary five times as much.
    forecast_error: the share of that deviation that the public forecast misses.
    gap, nodes, solver: as in `market.Effort`.
    learners: the units, owners or technologies, or a share such as `50%`, that are not always truthful.
    portfolio: reward each learner on the profit of all that its owner has.
    hide_loc: show learners a LOC of 0.
    """

    rule: str = "mp"
    uplift: str = "make-whole"
    periods: int | None = None
    lookahead: int = 0
    date: datetime.date | None = None
    noise: float = 0.03
    forecast_error: float = 0.3
    gap: float = 1e-3
    nodes: int = 5_000
    solver: str | None = None
    learners: tuple[str, ...] | None = None
    portfolio: bool = False
    hide_loc: bool = False

    def __post_init__(self) -> None:
        if self.learners is not None:
            names = self.learners.split(",") if isinstance(self.learners, str) else self.learners
            object.__setattr__(self, "learners", tuple(name.strip() for name in names))
        if isinstance(self.date, str):
            object.__setattr__(self, "date", parse_date(self.date))
        for name, fine, wanted in (
            ("periods", self.periods is None or self.periods >= 1, "at least 1"),
            ("lookahead", self.lookahead >= 0, "at least 0"),
            ("noise", 0 <= self.noise <= 0.3, "from 0 to 0.3 (0.03 is 3%)"),
            ("forecast_error", 0 <= self.forecast_error <= 1, "from 0 to 1"),
            ("gap", 0 <= self.gap < 1, "at least 0 and below 1 (0.001 is 0.1%)"),
            ("nodes", self.nodes >= 1, "at least 1"),
        ):
            if not fine:
                raise InputError(f"{name} must be {wanted}, not {getattr(self, name)}")
