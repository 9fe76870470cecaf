"""A chart as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from experiments.report.charts.marks import Mark, marks_of
from market.case.arrays import Array

Style = Literal["line", "dashed", "points", "hollow", "bars"]


@dataclass(frozen=True, eq=False)
class Series:
    """`low` and `high` are the ends of each value's interval, and `labels` name the points."""

    name: str
    colour: str
    style: Style
    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None
    labels: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Panel:
    """With `rows`, values run along x, and y counts the rows from the top. Without, bars are stacked.

    Attributes:
        diagonal: draw the line on which x and y are equal.
        thickness: of a bar, in rows.
        x_ticks: words in place of the numbers on the x axis.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    rows: Sequence[str] = ()
    diagonal: bool = False
    thickness: float = 0.8
    y_range: tuple[float, float] | None = None
    x_ticks: Mapping[float, str] = field(default_factory=dict)

    def renamed(self, names: Mapping[str, str]) -> "Panel":
        """With other `names` for its series and rows."""
        series = [replace(own, name=names.get(own.name, own.name)) for own in self.series]
        return replace(self, series=series, rows=[names.get(row, row) for row in self.rows])

    @property
    def height(self) -> int:
        """In pixels."""
        if not self.rows:
            return 270
        return max(170, 70 + round(len(self.rows) * max(30, 9 / self.thickness)))

    @property
    def reach(self) -> float:
        """Where the diagonal ends."""
        return max((float(series.x.max(initial=0)) for series in self.series), default=0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Panels:
    """Side by side, `columns` in a row, with one legend."""

    title: str
    caption: str
    panels: Sequence[Panel]
    columns: int = 2

    @property
    def height(self) -> int:
        """Of each row of panels, in pixels."""
        return max(panel.height for panel in self.panels)

    @property
    def legend(self) -> dict[str, str]:
        return {series.name: series.colour for panel in self.panels for series in panel.series}

    @property
    def marks(self) -> dict[str, Mark]:
        """By colour, for the lines and points that could hide each other. Bars and rows cannot."""
        # A panel may leave out a rule, so the fullest one gives the order.
        panels = sorted((panel for panel in self.panels if not panel.rows), key=lambda own: -len(own.series))
        series = [own for panel in panels for own in panel.series if own.style != "bars"]
        return marks_of(list(dict.fromkeys(own.colour for own in series)), self.lines)

    @property
    def lines(self) -> set[str]:
        """The colours that are drawn as lines."""
        return {own.colour for panel in self.panels for own in panel.series if own.style == "line"}
