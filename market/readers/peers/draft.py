"""A case while it is gathered from another tool's model, with all that is refused or left out."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from market.case import Case, Product, State
from market.case.arrays import Array
from market.case.calendar import MINUTE, reading_of, zone_of
from market.case.network import Interface, Line, Link, Network
from market.case.participants import Bid, Participant, Renewable, Store, Unit, UnitSeries
from market.readers.findings import Findings
from market.readers.json_files.values import is_remark, members
from market.readers.peers.entry import Entry, Unusable
from market.validation.limits import MAX_AUCTION_HOURS, count_problems
from market.validation.messages import shown, some, suggestion

_UNDATED = datetime.date(2001, 1, 1)
_Named = TypeVar("_Named", bound=Participant)


@dataclass
class Draft:
    """Attributes:
    tool: its name, for messages.
    labels: of the periods. If they are times, they date a model that is too long for one auction.
    load: by bus, in the order of the buses.
    before: by unit: whether it is on before the first period, for how many hours, and its output.
    refused: by kind of entry and cause, the entries' names.
    unused: by kind of entry, the keys that have no effect.
    """

    tool: str
    findings: Findings
    periods: int = 1
    minutes: int = 60
    labels: list[Any] = field(default_factory=list)
    load: dict[str, Array] = field(default_factory=dict)
    zones: dict[str, str] = field(default_factory=dict)
    participants: dict[str, Participant] = field(default_factory=dict)
    before: dict[str, tuple[bool, float, float]] = field(default_factory=dict)
    levels: dict[str, float] = field(default_factory=dict)
    availability: dict[str, Array] = field(default_factory=dict)
    unit_series: dict[str, UnitSeries] = field(default_factory=dict)
    products: list[Product] = field(default_factory=list)
    branches: dict[str, Line | Link] = field(default_factory=dict)
    interfaces: list[Interface] = field(default_factory=list)
    contingencies: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    refused: defaultdict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))
    unused: defaultdict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def hours(self) -> float:
        return self.minutes / 60

    @property
    def units(self) -> list[Unit]:
        return self._all(Unit)

    @cached_property
    def dearest_energy(self) -> float:
        """The highest cost per MWh of a generator at full output. Ask only once all have been read."""
        costs = [unit.curve[-1][1] / unit.maximum for unit in self.units if unit.maximum > 0]
        for series in self.unit_series.values():
            output, cost = np.zeros((2, 0)) if series.curve is None else series.curve[-1]
            costs += (cost[output > 0] / output[output > 0]).tolist()
        return max([0.0, *costs, *(renewable.cost for renewable in self._all(Renewable))])

    def set_horizon(self, periods: int, minutes: float) -> None:
        if minutes not in (15, 30, 60):
            raise Unusable(f"periods of {minutes:g} minutes cannot be modelled, only of 15, 30 or 60")
        if periods < 1:
            raise Unusable("it has no periods")
        self.periods = periods
        self.minutes = int(minutes)

    def set_dates(self, labels: Iterable[Any], hours: Iterable[float]) -> bool:
        """Make it a calendar, if the `labels` are times that run from a local midnight in steps of so many
        `hours`. Their offsets from UTC, if they have any, say where the clocks change."""
        try:
            times = [datetime.datetime.fromisoformat(str(label)) for label in labels]
        except ValueError:
            return False
        offsets = [(time.utcoffset() or datetime.timedelta()) // MINUTE for time in times]
        instants = [reading_of(time) - offset for time, offset in zip(times, offsets, strict=True)]
        steps = zip(pairwise(instants), hours, strict=False)
        if times[0].time() != datetime.time() or any(b - a != 60 * length for (a, b), length in steps):
            return False
        self.settings["start"] = times[0].date()
        if len(set(offsets)) > 1:
            self.settings["time_zone"] = zone_of(zip(instants, offsets, strict=True)).name
        return True

    def check_size(self, **counts: int) -> None:
        """Stop before anything too large is built. The `counts` are those of `count_problems`."""
        self.findings.stop_on(count_problems(periods=self.periods, **counts))

    def sections(
        self, place: str, data: Any, known: Collection[str], unused: Collection[str] = ()
    ) -> dict[str, dict[str, Any]]:
        """The objects under the `known` keys, empty where there is none. Any other is refused."""
        problems = self.findings.problems
        data = members(data, place, problems)
        for key, value in data.items():
            if key in unused:
                self.unused[place][key] = None
            elif value and key not in known and not is_remark(key):
                problems.append(f"{place}: {shown(key)} cannot be modelled{suggestion(key, known)}")
        return {key: members(data.get(key) or {}, key, problems) for key in known}

    def read(self, noun: str, name: str, values: Any, reader: Callable[["Draft", Entry], None]) -> None:
        """Let `reader` add one entry to the draft, and keep what there is to say about it."""
        place = f"{noun} {name!r}" if name else noun
        entry = Entry(name, members(values, place, self.findings.problems), self.periods)
        try:
            reader(self, entry)
            entry.close()
        except Unusable as error:
            entry.refusals.append(str(error))
        for cause in dict.fromkeys(entry.refusals):
            self.refused[noun, cause].append(name)
        self.unused[noun].update(dict.fromkeys(entry.unused))

    def read_all(
        self, noun: str, entries: Mapping[str, Any], reader: Callable[["Draft", Entry], None]
    ) -> None:
        for name, values in entries.items():
            if not (is_remark(name) and isinstance(values, str)):
                self.read(noun, name, values, reader)

    def bus(self, entry: Entry, key: str) -> str:
        return self.known_bus(entry.text(key))

    def known_bus(self, name: str) -> str:
        if name not in self.load:
            raise Unusable(f"unknown bus {shown(name)}{suggestion(name, self.load)}")
        return name

    def add_bus(self, name: str) -> None:
        self.load[name] = np.zeros(self.periods)

    def add(self, participant: _Named) -> _Named:
        """Add a participant, under another name if one of another kind has its own."""
        participant = replace(participant, name=self._free(participant, self.participants))
        self.participants[participant.name] = participant
        return participant

    def add_branch(self, branch: Line | Link) -> None:
        name = self._free(branch, self.branches)
        self.branches[name] = replace(branch, name=name)

    def note(self, text: str, name: str) -> None:
        """One note for all the entries of which `text` is true."""
        if self.findings.repairs[text][-1:] != [repr(name)]:
            self.findings.repairs[text].append(repr(name))

    def graph(self, without: Iterable[str] = ()) -> nx.MultiGraph:
        """The buses, joined by all branches but those named."""
        left_out = set(without)
        graph = nx.MultiGraph()
        graph.add_nodes_from(self.load)
        graph.add_edges_from((x.source, x.target) for x in self.branches.values() if x.name not in left_out)
        return graph

    def require_buses(self) -> None:
        if not self.load:
            self.findings.problems.append("it has no buses")
            self.stop_if_refused()

    def require_one_island(self) -> None:
        """For tools that have one balance for the whole system."""
        links = [name for name, branch in self.branches.items() if isinstance(branch, Link)]
        islands = sorted(map(sorted, nx.connected_components(self.graph(without=links))), key=len)
        if len(islands) > 1 and not self.refused:
            self.findings.problems.append(
                f"no line joins bus {islands[0][0]!r} to bus {islands[-1][0]!r}, yet {self.tool} balances "
                "all buses as one; join them, or merge them into one bus"
            )

    def stop_if_refused(self) -> None:
        for (noun, cause), names in self.refused.items():
            listed = some([repr(name) for name in names if name])
            self.findings.problems.append(f"{noun} {listed}".strip() + f": {cause}")
        if self.findings.problems:
            raise self.findings.refusal()

    def case(self, name: str) -> Case:
        """The case, not yet validated."""
        self.stop_if_refused()
        self.findings.notes.insert(0, f"read as a model of {self.tool}")
        self.findings.notes += [
            f"left out of {noun}, with no effect on {self.tool}'s optimum: {some(list(keys), 40)}"
            for noun, keys in self.unused.items()
            if keys
        ]
        if self.periods * self.hours > MAX_AUCTION_HOURS and "start" not in self.settings:
            if not (self.labels and self.set_dates(self.labels, [self.hours] * self.periods)):
                self.settings["start"] = _UNDATED
            self.findings.notes.append(
                f"it is longer than an auction can be, so it is a calendar from {self.settings['start']}, "
                f"whose days are cleared one by one, whereas {self.tool} solves them all together"
            )
        on, hours, power = np.array(list(self.before.values()), dtype=float).reshape(-1, 3).T
        return Case(
            name=name,
            demand=np.array(list(self.load.values())).reshape(-1, self.periods),
            units=tuple(self.units),
            renewables=tuple(self._all(Renewable)),
            stores=tuple(self._all(Store)),
            bids=tuple(self._all(Bid)),
            products=tuple(
                replace(product, eligible=()) if len(product.eligible) == len(self.before) else product
                for product in self.products
            ),
            network=Network(
                buses=tuple(self.load),
                lines=tuple(x for x in self.branches.values() if isinstance(x, Line)),
                links=tuple(x for x in self.branches.values() if isinstance(x, Link)),
                interfaces=tuple(self.interfaces),
                zones=self.zones,
                contingencies=tuple(dict.fromkeys(self.contingencies)),
            ),
            state=State(on, hours, power, np.zeros(len(on)), np.array(list(self.levels.values()))),
            availability=self.availability,
            unit_series=self.unit_series,
            period_minutes=self.minutes,
            **self.settings,
        )

    def _all(self, kind: type[_Named]) -> list[_Named]:
        return [participant for participant in self.participants.values() if isinstance(participant, kind)]

    def _free(self, item: Participant | Line | Link, taken: Mapping[str, Any]) -> str:
        name = item.name
        while name in taken:
            name += f" ({type(item).__name__.lower()})"
        if name != item.name:
            self.note("renamed, as something of another kind has the same name", name)
        return name
