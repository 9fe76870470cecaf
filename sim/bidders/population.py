"""From the name of a population to the strategy, or the joint bidder, of each unit that may move."""

from collections.abc import Callable, Mapping

import numpy as np

from agents.actions import action_set
from agents.population import OWN, assign, groups
from agents.registry import find_strategy, strategy_names
from agents.strategy import Strategy
from market.case import Case
from market.errors import InputError
from market.pricing.plugins import split_options, with_options
from sim.bidders.best_response import BestResponse
from sim.bidders.equilibrium import Equilibrium
from sim.bidders.independent import Independent
from sim.bidders.interface import Bidder
from sim.settings import Settings

EQUILIBRIUM = "equilibrium"

JOINT: dict[str, type[Bidder]] = {"best-response": BestResponse, EQUILIBRIUM: Equilibrium}
"""The bidders that choose the offers of all their units together."""

Trader = Strategy | Bidder
Maker = Callable[[np.random.Generator], Trader]
Population = str | Maker | Mapping[int, Trader]


def agent_names() -> list[str]:
    """All that are built in and need no training."""
    return sorted([*strategy_names(), *JOINT])


def is_certified(agents: str) -> bool:
    """Whether all who may move play the equilibrium. A day's certificate then says what regret would."""
    return all(split_options(name)[0] == EQUILIBRIUM for name, _ in groups(agents))


def find_maker(text: str) -> Maker:
    """A joint bidder such as `best-response:rounds=3`, or whatever `find_strategy` finds."""
    name, options = split_options(text)
    if name in JOINT:
        bidder = with_options(JOINT[name], options, f"strategy {name}")()
        return lambda rng: bidder
    return find_strategy(text, others=list(JOINT))


def populate(
    case: Case, agents: Population, settings: Settings, seed: int, named: Mapping[str, Maker] | None = None
) -> dict[int, Trader]:
    """By unit, who makes its offers. `named` gives strategies that cannot be found by name."""
    traders = dict(agents) if isinstance(agents, Mapping) else _made(case, agents, settings, seed, named)
    for trader in traders.values():
        if isinstance(trader, Strategy):
            trader.use_action_set(action_set(settings.actions))
    for name, kind in JOINT.items():
        if len({trader for trader in traders.values() if isinstance(trader, kind)}) > 1:
            raise InputError(f"agents: all groups of {name} play together, so give them the same options")
    return traders


def _made(
    case: Case, agents: str | Maker, settings: Settings, seed: int, named: Mapping[str, Maker] | None
) -> dict[int, Trader]:
    makers = dict(named or {}) if isinstance(agents, str) else {OWN: agents}
    names = assign(case, agents if isinstance(agents, str) else OWN, settings.learners, seed)
    makers |= {name: find_maker(name) for name in set(names.values()) - set(makers)}
    return {g: makers[name](np.random.default_rng([seed, 11, g])) for g, name in names.items()}


def bidders_of(case: Case, traders: Mapping[int, Trader]) -> dict[Bidder, list[str]]:
    """Each bidder with the names of its units, in the order in which they submit."""
    bidders: dict[Bidder, list[str]] = {}
    for g, trader in traders.items():
        bidder = trader if isinstance(trader, Bidder) else Independent(trader)
        bidders.setdefault(bidder, []).append(case.units[g].name)
    return dict(sorted(bidders.items(), key=lambda pair: pair[0].turn))
