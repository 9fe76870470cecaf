"""What a simulation keeps of one auction: its settled periods, as plain arrays."""

from dataclasses import dataclass, fields

import numpy as np

from market.case import State
from market.case.arrays import Array
from market.case.midnight import final_state
from market.designs.day_ahead import Priced

_NESTED = ("state", "totals")


@dataclass(frozen=True, eq=False)
class Midnight:
    """What a day leaves: the `state`, and by participant the profit that is `carried` over."""

    state: State
    carried: Array


@dataclass(frozen=True, eq=False)
class Outcome:
    """Attributes:
    commitment: unit × period, the look-ahead included.
    power: net MW, participant × period.
    price: commodity × period, per period: buses, links (0), then services.
    congestion: the part of each bus's price per MWh that is due to the network.
    unserved, surplus: MW, bus × period.
    missing: MW, service × period.
    profit, loc, uplift, wants_less, wants_more, carried: by participant, as in `market.Settlement`.
    mitigated: by unit, whether the screen put its offer back to cost.
    horizon: the production cost, and the MW not served exactly, over the whole horizon.
    state: after the last settled period.
    totals: the day's sums, by name.
    """

    commitment: Array
    power: Array
    price: Array
    congestion: Array
    unserved: Array
    surplus: Array
    missing: Array
    profit: Array
    loc: Array
    uplift: Array
    wants_less: Array
    wants_more: Array
    carried: Array
    mitigated: Array
    horizon: Array
    state: State
    totals: dict[str, float]

    @property
    def on(self) -> Array:
        return self.commitment[:, : self.power.shape[1]]

    @property
    def shortfall(self) -> Array:
        return np.maximum(-self.profit, 0.0)

    @property
    def income(self) -> Array:
        return self.profit + self.uplift

    @property
    def midnight(self) -> Midnight:
        return Midnight(self.state, self.carried)

    def arrays(self) -> dict[str, Array]:
        arrays = {
            field.name: getattr(self, field.name) for field in fields(self) if field.name not in _NESTED
        }
        arrays |= {f"state.{name}": array for name, array in vars(self.state).items() if array is not None}
        arrays |= {f"totals.{name}": np.array([value]) for name, value in self.totals.items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array]) -> "Outcome":
        arrays = dict(sorted(arrays.items()))
        state = State(**{name[6:]: array for name, array in arrays.items() if name.startswith("state.")})
        totals = {name[7:]: float(array[0]) for name, array in arrays.items() if name.startswith("totals.")}
        return cls(
            **{name: array for name, array in arrays.items() if "." not in name}, state=state, totals=totals
        )


def outcome_of(day: Priced) -> Outcome:
    clearing = day.clearing
    books = day.books
    case = day.books.case
    schedule = clearing.schedule.head(case.periods)
    prices = day.prices.head(case.periods)
    limits = clearing.auction.limits
    available = (limits.minimum + limits.cap)[:, : case.periods] * schedule.on
    at_floor = clearing.offers.at_floor(case)[:, : case.periods]
    totals = {
        "true_cost": books.production_cost,
        "gap": (clearing.cost - clearing.bound) / max(abs(books.production_cost), 1.0),
        "loc": books.total_loc,
        **books.loc_split,
        "shortfall": books.total_shortfall,
        "inherited_shortfall": float(np.clip(books.inherited, 0, books.shortfall).sum()),
        "failed_tie_breaks": float(len(clearing.notes)),
        "network_loc": books.network_loc,
        "congestion_rent": books.congestion_rent,
        "consumer_payment": books.consumer_payment,
        "headroom": float((available - schedule.power).sum(axis=0).mean()),
        "footroom": float(
            (schedule.power - np.maximum(at_floor, limits.minimum[:, : case.periods]))
            .clip(min=0)
            .sum(axis=0)
            .mean()
        ),
    }
    arrays = {
        "commitment": clearing.schedule.on,
        "power": schedule.injection(case),
        "price": prices.of_positions(case),
        "congestion": prices.congestion(case),
        **{name: getattr(schedule, name) for name in ("unserved", "surplus", "missing")},
        **{
            name: getattr(books, name)
            for name in ("profit", "loc", "uplift", "wants_less", "wants_more", "carried")
        },
        "mitigated": np.isin(np.arange(len(case.units)), day.mitigated),
        "horizon": np.array(
            [clearing.cost, clearing.schedule.unserved.sum() + clearing.schedule.surplus.sum()]
        ),
    }
    return Outcome(
        **arrays,
        state=final_state(case, schedule),
        totals=dict(sorted(totals.items())),
    )
