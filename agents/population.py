"""Which unit follows which strategy."""

import os
import re
from collections.abc import Sequence

import numpy as np

from market.case import Case
from market.errors import InputError
from market.validation.messages import suggestion

OWN = "own"
"""The name of a population that consists of one strategy passed in as an object."""

_SHARE = re.compile(r"(\d+(?:\.\d+)?)%")


def select(case: Case, who: Sequence[str], order: Sequence[int], of: int) -> list[int]:
    """Return the units in `order` that `who` names, by name, owner, technology or a share such as `25%`.

    A share applies to the number `of`, and its units are taken from the front of `order`. So a larger share
    always includes the units of a smaller one.
    """
    chosen: set[int] = set()
    names = {unit.name for unit in case.units}
    for word in who:
        if word in names:
            chosen |= {g for g in order if case.units[g].name == word}
        elif any(word in (unit.owner, unit.technology) for unit in case.units) and word:
            chosen |= {g for g in order if word in (case.units[g].owner, case.units[g].technology)}
        elif (share := _SHARE.fullmatch(word)) and float(share[1]) <= 100:
            chosen |= set(order[: int(np.ceil(float(share[1]) / 100 * of - 1e-9))])
        else:
            known = [text for unit in case.units for text in (unit.name, unit.owner, unit.technology) if text]
            raise InputError(
                f"{case.name}: no unit, owner or technology is named '{word}'{suggestion(word, known)}"
            )
    return sorted(chosen)


def groups(agents: str) -> list[tuple[str, str | None]]:
    """Split text such as `ppo@50%+threshold` into (strategy, who) pairs.

    A group without `@` has None as its `who`, and takes the learners that the other groups leave.
    """
    if os.path.exists(agents):
        return [(agents, None)]
    parts = (part.partition("@") for part in agents.split("+"))
    return [(name, who or None) for name, _, who in parts]


def assign(case: Case, agents: str, learners: Sequence[str] | None, seed: int) -> dict[int, str]:
    """Return the name of each learner's strategy, by the index of its unit. All other units are truthful."""
    order = np.random.default_rng([seed, 7]).permutation(len(case.units)).tolist()
    if learners is not None:
        allowed = set(select(case, learners, order, len(order)))
        order = [g for g in order if g in allowed]
    assigned: dict[int, str] = {}
    for name, who in sorted(groups(agents), key=lambda group: group[1] is None):
        left = [g for g in order if g not in assigned]
        assigned |= dict.fromkeys(left if who is None else select(case, [who], left, len(order)), name)
    return dict(sorted(assigned.items()))
