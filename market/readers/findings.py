"""What a reader finds on its way, so that all problems are reported together."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from market.case import Case
from market.validation import problems, warnings
from market.validation.limits import MOST_PROBLEMS
from market.validation.messages import TOO_MANY, CaseError, some
from market.validation.system import NO_SUPPLIER, OVER_A_WEEK


class _Problems(list[str]):
    """A list that refuses its source once it is full. Wording a problem takes far longer than making one."""

    def __init__(self, source: str) -> None:
        self.source = source

    def append(self, problem: str) -> None:
        if len(self) >= MOST_PROBLEMS - 1:
            raise CaseError(self.source, [*dict.fromkeys(self), TOO_MANY])
        super().append(problem)


@dataclass
class Findings:
    """Problems, which refuse the case, and notes, which go with it.

    Attributes:
        unreadable: entries with a value that could not be read. That it is then missing is no second problem.
        repairs: by what was done, the units to which it was done.
        unreadable_times: whether a table's times could not be read. The case then has no start date, which
            is not reported as a second problem.
    """

    source: str
    problems: list[str] = field(init=False)
    notes: list[str] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)
    repairs: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    unreadable_times: bool = False

    def __post_init__(self) -> None:
        self.problems = _Problems(self.source)

    def refusal(self, *last: str) -> CaseError:
        """The error for all problems so far, and those after which reading cannot go on."""
        return CaseError(self.source, list(dict.fromkeys([*self.problems, *last])))

    def stop_on(self, fatal: Iterable[str]) -> None:
        if found := list(fatal):
            raise self.refusal(*found)

    def accept(self, case: Case) -> Case:
        """The case with its notes, if neither reading nor validation found a problem."""
        echoes = [f"named {name!r}" for name in self.unreadable]
        echoes += [f"unknown reserve product {name!r}" for name in self.unreadable]
        if self.problems:
            echoes.append(NO_SUPPLIER)
        if self.unreadable_times:
            echoes.append(OVER_A_WEEK)
        self.problems += [text for text in problems(case) if not any(echo in text for echo in echoes)]
        if self.problems:
            raise self.refusal()
        repairs = [f"{what}: {some(units)}" for what, units in self.repairs.items()]
        return replace(
            case, notes=tuple(dict.fromkeys([*case.notes, *self.notes, *repairs, *warnings(case)]))
        )
