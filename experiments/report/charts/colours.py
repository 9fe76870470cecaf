"""Colours that stay apart for colour-blind readers: Okabe and Ito's, then Paul Tol's."""

import itertools
from collections.abc import Iterable

INK, FAINT, GRID, OTHER = "#1c2430", "#5b6675", "#e7eaee", "#c4c9d0"

_USUAL = {"mp": "#D55E00", "chp": "#0072B2", "aic": "#009E73", "mmwp-elmp": "#CC79A7", "elmp": "#E69F00"}
_SPARE = ("#56B4E9", "#332288", "#882255", "#999933", "#000000", "#117733", "#AA4499", "#777777")

GROUPS = ("#77AADD", "#EE8866", "#44BB99", "#EEDD88", "#FFAABB", "#99DDFF", "#BBCC33", "#6f6f8f")
"""For technologies: lighter than any rule's."""


def rule_colours(rules: Iterable[str]) -> dict[str, str]:
    """The usual rules have the same colour in every report."""
    names = list(rules)
    spare = itertools.cycle([*_SPARE, *(colour for rule, colour in _USUAL.items() if rule not in names)])
    return {rule: _USUAL.get(rule) or next(spare) for rule in names}
