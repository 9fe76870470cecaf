"""One auction as the operator sees it: the case with its offers, in the forms that the solvers need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import Costs, Limits, costs_of, fleet_of, limits_of
from market.case.offered import claimed_costs, offered_costs, offered_limits
from market.case.offers import Offers
from market.formulation.bids import bid_section, block_section
from market.formulation.compiler.program import Program, compile_program, number_columns
from market.formulation.compiler.section import Section
from market.formulation.operator import link_section, slack_section
from market.formulation.positions import Coupling, coupling_of
from market.formulation.renewables import renewable_section
from market.formulation.storage import store_section
from market.formulation.supply import supply_matrix
from market.formulation.units.section import unit_section

_BEYOND_UNITS = ("coupling", "other_sections", "others", "columns")


@dataclass(frozen=True, eq=False)
class Auction:
    """`soft` lets balance and reserves be missed at a price, on a day that cannot be served.

    `waived` says which stores were then excused from filling up. If the offers are `believed`, as they are
    for uplift, the costs and limits that they claim count as the true ones.
    """

    case: Case
    offers: Offers
    soft: bool = False
    waived: tuple[str, ...] = ()
    believed: bool = False

    def softened(self) -> "Auction":
        """Load is not shed to fill a store: it need only end where it began."""
        stores = list(self.case.stores)
        waived = []
        for s, (store, level) in enumerate(
            zip(self.case.stores, self.case.state.level.tolist(), strict=True)
        ):
            if store.final_level is not None and store.final_level > level + 1e-9:
                stores[s] = replace(store, final_level=level)
                waived.append(
                    f"store {store.name} need not reach its final level of {store.final_level:,.6g} MWh"
                )
        return Auction(replace(self.case, stores=tuple(stores)), self.offers, True, tuple(waived))

    def with_offers(self, offers: Offers) -> "Auction":
        """The same day under other offers, with what is already worked out of all that they do not touch."""
        shared = ("true_limits", "true_costs", *_BEYOND_UNITS)
        return self._sharing(replace(self, offers=offers), shared)

    def as_believed(self) -> "Auction":
        return self._sharing(replace(self, believed=True), ("limits", "costs", *_BEYOND_UNITS))

    def from_period(self, first: int, case: Case) -> "Auction":
        """The auction of `case`, which is this one's from the period `first` on, with another state."""
        rest = Auction(case, self.offers.during(slice(first, None)), believed=self.believed)
        if self.believed and self.offers.misstates.any():
            # What that state forces was the operator's own choice, and stays marked up.
            on = self.true_costs.on[:, first:].copy()
            slope = self.true_costs.slope[:, :, first:].copy()
            start = self.true_costs.start[:, :, first:].copy()
            vars(rest)["true_costs"] = rest.true_costs._replace(on=on, slope=slope, start=start)
        return rest

    def _sharing(self, auction: "Auction", names: Sequence[str]) -> "Auction":
        vars(auction).update({name: getattr(self, name) for name in names})
        return auction

    @cached_property
    def limits(self) -> Limits:
        """The units' limits as offered."""
        return offered_limits(
            self.case, limits_of(self.case) if self.believed else self.true_limits, self.offers
        )

    @cached_property
    def true_limits(self) -> Limits:
        return self.limits if self.believed else limits_of(self.case)

    @cached_property
    def costs(self) -> Costs:
        """The units' costs as offered."""
        return offered_costs(self.case, self.offers)

    @cached_property
    def true_costs(self) -> Costs:
        if not self.offers.deviates.any():
            return self.costs
        return claimed_costs(self.case, self.offers) if self.believed else costs_of(self.case)

    @cached_property
    def convex(self) -> Array:
        """By unit: whether it is convex as offered. A markup can give fixed costs to a unit that has none."""
        free = (self.costs.on <= 0).all(axis=1) & (self.costs.start <= 0).all(axis=(1, 2))
        return fleet_of(self.case).convex & free

    @cached_property
    def coupling(self) -> Coupling:
        return coupling_of(self.case)

    @cached_property
    def other_sections(self) -> tuple[Section, ...]:
        """All but the units."""
        case = self.case
        slack = slack_section(case, self.coupling, self.soft)
        return (
            renewable_section(case),
            store_section(case),
            bid_section(case),
            block_section(case),
            link_section(case),
            slack,
        )

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        wanted = self.coupling.demand[self.coupling.reserves] > 0
        return *self.other_sections, unit_section(fleet_of(self.case), self.limits, self.costs, wanted)

    @cached_property
    def others(self) -> Program:
        """The program without the units. Its columns are the first of `program`."""
        return self._compile(self.other_sections)

    @cached_property
    def program(self) -> Program:
        return self._compile(self.sections)

    @cached_property
    def columns(self) -> Mapping[str, Array]:
        return self.program.columns

    def _compile(self, sections: Sequence[Section]) -> Program:
        columns = number_columns(sections)
        return compile_program(sections, columns, supply_matrix(self.case, self.coupling, columns))
