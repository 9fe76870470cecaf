"""Sections of text, tables and charts as one HTML file that needs no network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import jinja2

from experiments.analysis.headline import Estimate
from experiments.report.charts.chart import Chart
from experiments.report.charts.on_screen import specification
from market.writers.safely import write_text


@dataclass(frozen=True)
class Tag:
    """A rule's name beside its colour, and a `note` beneath it."""

    name: str
    colour: str
    note: str = ""


@dataclass(frozen=True)
class Figure:
    """A number that is already text, and a `note` beneath it."""

    text: str
    note: str = ""


Cell = str | Tag | Estimate | Figure


@dataclass(frozen=True)
class Table:
    """A row of one cell is a heading for those below it. `units` go under the header's words."""

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    units: Sequence[str] = ()
    title: str = ""
    caption: str = ""
    text_columns: int = 1


@dataclass(frozen=True)
class Notice:
    """What must not be overlooked."""

    lines: Sequence[str]
    title: str = ""


@dataclass(frozen=True)
class Findings:
    """The answer in one sentence, and then by topic."""

    lead: str
    topics: Mapping[str, str]


@dataclass(frozen=True)
class Command:
    """A line for the terminal."""

    text: str


Block = str | Table | Chart | Notice | Findings | Command


@dataclass(frozen=True)
class Section:
    """`blocks` always show, and then those of `by_setting` for the setting that the reader has chosen.

    A `folded` section is closed until the reader opens it, and is printed only then.
    """

    title: str
    blocks: Sequence[Block] = ()
    by_setting: Sequence[Sequence[Block]] = ()
    folded: bool = False


@dataclass(frozen=True)
class Page:
    """`names` are shown in place of the rules' short names, in tags and charts."""

    title: str
    facts: Sequence[str]
    sections: Sequence[Section]
    settings: Sequence[str] = field(default=())
    names: Mapping[str, str] = field(default_factory=dict)


def write_page(page: Page, path: Path) -> None:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "kind": lambda value: type(value).__name__,
        "specification": lambda panel, marks: specification(panel.renamed(page.names), marks),
        "named": lambda name: page.names.get(name, name),
    }
    own = {name: (files(__package__) / f"page.{name}").read_text("utf-8") for name in ("html", "css", "js")}
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    text = environment.from_string(own["html"]).render(
        page=page, style=own["css"], script=own["js"], plotly=plotly, version=version("unravel-market")
    )
    write_text(path, text)
