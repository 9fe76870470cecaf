"""A study's keys, derived from the fields of `Study` and `Settings`.

The flags, the reading of a study file and the check of a manifest are all built from `KEYS`.
"""

import datetime
from dataclasses import Field, dataclass, fields
from typing import Any, get_args

from experiments.settings.study import Study
from sim.settings import Declaration, Settings

_SETTINGS = {field.name: field for field in fields(Settings) if field.metadata}
_OWN = {field.name: field for field in fields(Study)}


@dataclass(frozen=True)
class Key:
    """Attributes:
    kind: the type of one value. Anything that is no number, truth value or date is text.
    default: for an axis, the tuple of its values.
    is_axis: a study may give several values, and then has a run for each.
    is_setting: it is a field of `Settings`, which checks its range.
    """

    name: str
    declared: Declaration
    kind: type
    default: Any
    is_axis: bool
    is_setting: bool

    @property
    def is_shared(self) -> bool:
        """Whether its value is kept in `Study.settings`, and not in a field of the study."""
        return self.name not in _OWN

    def value_in(self, study: Study) -> Any:
        return getattr(study.settings if self.is_shared else study, self.name)


def _kind(field: Field[Any]) -> type:
    types = get_args(field.type) or (field.type,)
    return next((kind for kind in (bool, int, float, datetime.date) if kind in types), str)


def _key(name: str) -> Key:
    """An axis over a field of `Settings` takes that field's declaration."""
    declared = _SETTINGS.get(name) or _OWN[name]
    default = _OWN.get(name, declared).default
    return Key(
        name=name,
        declared=declared.metadata["declaration"],
        kind=_kind(declared),
        default=default,
        is_axis=name in _OWN and isinstance(default, tuple),
        is_setting=name in _SETTINGS,
    )


KEYS = {name: _key(name) for name, field in (_OWN | _SETTINGS).items() if field.metadata}
