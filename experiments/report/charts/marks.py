"""Dashes and markers that tell series apart where they coincide, or are printed without colour."""

import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

MOST_MARKERS = 13
"""On one line."""


class Shape(NamedTuple):
    """A marker's name in plotly and in matplotlib, and its outline for the page's legend."""

    plotly: str
    matplotlib: str
    svg: str


_SHAPES = (
    Shape("circle", "o", "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
    Shape("square", "s", "M-4-4h8v8h-8z"),
    Shape("diamond", "D", "M0-5L5 0L0 5L-5 0z"),
    Shape("triangle-up", "^", "M0-5L5 4H-5z"),
    Shape("triangle-down", "v", "M0 5L5-4H-5z"),
    Shape("triangle-left", "<", "M-5 0L4-5V5z"),
    Shape("triangle-right", ">", "M5 0L-4-5V5z"),
)
_DASHES = ((), (9, 5), (4, 5), (11, 4, 2, 4), (2, 8), (15, 8), (6, 3, 2, 3, 2, 3))


class Mark(NamedTuple):
    """`size` is the marker's width, and `dashes` the lengths of a line's strokes and gaps, in pixels."""

    shape: Shape
    size: float
    dashes: tuple[int, ...]


def marks_of(colours: Sequence[str], lines: Collection[str]) -> dict[str, Mark]:
    """By colour, in the order of drawing. Each marker is smaller than the one before, and only the first of
    the `lines` is solid, so that no series covers an earlier one. A lone series needs no mark."""
    if len(colours) < 2:
        return {}
    dashes = dict(zip([colour for colour in colours if colour in lines], itertools.cycle(_DASHES)))
    sizes = np.linspace(11, 5, len(colours)).round(1).tolist()
    return {
        colour: Mark(shape, size, dashes.get(colour, ()))
        for colour, shape, size in zip(colours, itertools.cycle(_SHAPES), sizes)
    }
