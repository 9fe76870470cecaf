"""A user's own rules, strategies and policies, in a form that reaches workers on other machines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from agents.policy import Policy
from agents.population import OWN, groups
from agents.registry import find_strategy, strategy_names
from agents.strategy import Maker
from market.clearing import Clearing
from market.errors import InputError, SolverError
from market.pricing import Rule, find_rule
from market.pricing.plugins import split_options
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
            return Attachment({path.name: path.read_bytes()}, path.absolute())
        except OSError as error:
            raise InputError(f"{path}: it cannot be read: {error.strerror}") from None
    if may_be_policy and name not in strategy_names() and (path.is_dir() or "/" in name):
        return Attachment(Policy.load(path).files())
    return None


def load_rule(text: str, attachment: Attachment | None, scratch: Path) -> Rule:
    """Named `text` wherever its file lies, since the name is part of the journal's keys."""
    rule = find_rule(text if attachment is None else _located(text, attachment, scratch))
    allocate = partial(_guarded, text, rule.allocate) if rule.allocate else None
    return Rule(text, partial(_guarded, text, rule.price), allocate)


def _load_strategy(text: str, attachment: Attachment | None, scratch: Path) -> Maker:
    if attachment is not None and attachment.path is None:
        return Policy.from_files(attachment.files, text)
    return find_strategy(text if attachment is None else _located(text, attachment, scratch))


def load_population(
    agents: str, attachments: Mapping[str, Attachment], scratch: Path
) -> tuple[str, dict[str, Maker]]:
    """The population's name for `assign`, and the makers of its strategies that need no training."""
    if agents in attachments:
        # The name of a user's folder may hold the signs that join a mixed population.
        return OWN, {OWN: _load_strategy(agents, attachments[agents], scratch)}
    names = [name for name, _ in groups(agents) if name not in ALGORITHMS]
    return agents, {name: _load_strategy(name, attachments.get(name), scratch) for name in names}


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
