"""A user's own rules, strategies and policies, in a form that reaches workers on other machines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from agents.policy import Policy
from agents.population import OWN, groups
from agents.registry import find_strategy
from market.clearing import Clearing
from market.errors import InputError, SolverError
from market.pricing import Rule, find_rule
from market.pricing.plugins import split_options
from market.readers.files import read_bytes
from market.readers.findings import Findings
from market.validation.messages import CaseError
from sim.bidders.population import Maker, agent_names, find_maker
from sim.learning.training import ALGORITHMS

T = TypeVar("T")


@dataclass(frozen=True)
class Attachment:
    """The content of a `.py` file at `path` or, without a path, of a policy's folder."""

    files: Mapping[str, bytes]
    path: Path | None = None

    @property
    def digest(self) -> str:
        return sha256(b"".join(content for _, content in sorted(self.files.items()))).hexdigest()


def attach(text: str, folder: Path, may_be_policy: bool = False) -> Attachment | None:
    """What the name of a rule or a strategy refers to, or None if it is not a user's own."""
    name = split_options(text)[0]
    path = folder / Path(name).expanduser()
    if name.endswith(".py"):
        try:
            content = read_bytes(path, Findings(str(path)))
        except CaseError as error:
            cause = error.problems[0].removeprefix("it cannot be read: ")
            raise InputError(f"{path}: it cannot be read: {cause}") from None
        _check_syntax(content, path)
        return Attachment({path.name: content}, path.absolute())
    if may_be_policy and name not in agent_names() and (path.is_dir() or "/" in name):
        return Attachment(Policy.load(path).files())
    return None


def _check_syntax(content: bytes, path: Path) -> None:
    """All that can be said of a Python file without running it."""
    try:
        compile(content, path, "exec")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path}: it cannot be loaded: {type(error).__name__}: {error}") from None


def load_rule(text: str, attachment: Attachment | None, scratch: Path) -> Rule:
    """Named `text` wherever its file lies, since the name is part of the journal's keys."""
    rule = find_rule(text if attachment is None else _located(text, attachment, scratch))
    allocate = partial(_guarded, text, rule.allocate) if rule.allocate else None
    return Rule(text, partial(_guarded, text, rule.price), allocate)


def _built_in(text: str) -> Maker:
    """A Python file runs only as an attachment, since those are what a study announces."""
    if (name := split_options(text)[0]).endswith(".py"):
        raise InputError(f"{name}: the mix that names it is also the name of a file; rename that file")
    return find_maker(text)


def load_population(
    agents: str, attachments: Mapping[str, Attachment], scratch: Path, stand_in: Maker | None = None
) -> tuple[str, dict[str, Maker]]:
    """The population's name for `assign`, and the makers of its strategies that need no training.

    With a `stand_in` for the strategies of Python files, none of those is run.
    """

    def load(name: str) -> Maker:
        attachment = attachments.get(name)
        if attachment is None:
            return _built_in(name)
        if attachment.path is None:
            return Policy.from_files(attachment.files, name)
        return stand_in or find_strategy(_located(name, attachment, scratch))

    if agents in attachments:
        # The name of a user's folder may hold the signs that join a mixed population.
        return OWN, {OWN: load(agents)}
    names = [name for name, _ in groups(agents) if name not in ALGORITHMS]
    return agents, {name: load(name) for name in names}


def _located(text: str, attachment: Attachment, scratch: Path) -> str:
    """`text` with the user's file itself if it is here and unchanged, and else with a copy of it."""
    ((name, content),) = attachment.files.items()
    path = attachment.path
    if path is None or not path.is_file() or path.read_bytes() != content:
        path = scratch / attachment.digest[:16] / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return f"{path}{text.removeprefix(split_options(text)[0])}"


def _guarded(name: str, step: Callable[[Clearing], T], clearing: Clearing) -> T:
    """A rule that raises fails its day as the solver would, so that the day is saved for a replay."""
    try:
        return step(clearing)
    except (SolverError, MemoryError):
        raise
    except Exception as error:
        raise SolverError(f"rule {name}: {type(error).__name__}: {error}") from error
