"""Charts for plotly."""

import textwrap
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

from experiments.report.charts.colours import FAINT, GRID, INK
from experiments.report.charts.marks import MOST_MARKERS, Mark
from experiments.report.charts.panels import Panel, Panels, Series
from market.case.arrays import Array

FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"


def specification(panel: Panel, marks: Mapping[str, Mark]) -> dict[str, Any]:
    """The arguments of `Plotly.newPlot`."""
    axis = {"gridcolor": GRID, "zerolinecolor": "#9aa3af", "automargin": True, "exponentformat": "SI"}
    axis |= {"ticklabelstandoff": 5, "minexponent": 4, "separatethousands": True}
    x: dict[str, Any] = axis | {"title": {"text": _text(panel.x_label), "standoff": 8, "font": {"size": 12}}}
    y: dict[str, Any] = axis | {"title": {"text": _text(panel.y_label), "standoff": 8, "font": {"size": 12}}}
    traces = [trace for series in panel.series for trace in _traces(series, panel, marks.get(series.colour))]
    if panel.rows:
        x["rangemode"] = "tozero"
        y |= {"tickvals": list(range(len(panel.rows))), "ticktext": [_row_label(row) for row in panel.rows]}
        y |= {"range": [len(panel.rows) - 0.5, -0.5], "showgrid": False, "zeroline": False}
        y["fixedrange"] = True
    elif not any(series.labels for series in panel.series):
        x |= {"showgrid": False, "zeroline": False}
    if not panel.rows and all(len(s.x) < 8 and s.style not in ("points", "hollow") for s in panel.series):
        # So few days, periods or ranks would get ticks at fractions of one.
        x["tickvals"] = sorted({value for series in panel.series for value in _numbers(series.x)}, key=str)
    if panel.x_ticks:
        x |= {"tickvals": list(panel.x_ticks), "ticktext": list(panel.x_ticks.values()), "title": None}
        y["rangemode"] = "tozero"
    if panel.y_range:
        y["range"] = list(panel.y_range)
    if panel.diagonal:
        ends = [0, panel.reach]
        line = {"color": FAINT, "width": 1, "dash": "dot"}
        traces.insert(0, {"x": ends, "y": ends, "mode": "lines", "line": line, "hoverinfo": "skip"})
    layout = {
        "xaxis": x,
        "yaxis": y,
        "barmode": "overlay" if panel.rows else "relative",
        "bargap": 0.06,
        "showlegend": False,
        "hovermode": "closest",
        "margin": {"l": 56, "r": 12, "t": 8, "b": 44},
        "font": {"family": FONT, "size": 12, "color": FAINT},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
    }
    return {"data": traces, "layout": layout}


def figure(chart: Panels) -> Any:
    from plotly.subplots import make_subplots

    columns = min(chart.columns, len(chart.panels))
    rows = -(-len(chart.panels) // columns)
    made = make_subplots(rows, columns, subplot_titles=[_text(panel.title) for panel in chart.panels])
    listed = set()
    for number, panel in enumerate(chart.panels):
        drawn = specification(panel, chart.marks)
        place = {"row": number // columns + 1, "col": number % columns + 1}
        for trace in drawn["data"]:
            first = "name" in trace and trace["name"] not in listed
            listed.add(trace.get("name"))
            made.add_trace({"type": "scatter", "showlegend": first} | trace, **place)
        made.update_xaxes(drawn["layout"]["xaxis"], **place).update_yaxes(drawn["layout"]["yaxis"], **place)
        made.update_layout(barmode=drawn["layout"]["barmode"])
    height = 140 + rows * (50 + chart.height)
    return made.update_layout(
        title=_text(chart.title), height=height, template="plotly_white", font_color=INK
    )


def _traces(series: Series, panel: Panel, mark: Mark | None) -> Iterator[dict[str, Any]]:
    name = _text(series.name)
    x = _numbers(series.x)
    y = _numbers(series.y)
    trace: dict[str, Any] = {"name": name, "legendgroup": name, "x": x, "y": y}
    shown = "%{x:,.5~r}" if panel.rows else "%{x:,.5~r}; %{y:,.5~r}"
    # Names go in as data: in the template itself, plotly would expand a `%{...}` in them.
    trace["hovertemplate"] = (
        f"{'%{hovertext}<br>' * bool(series.labels)}{shown}<extra>%{{fullData.name}}</extra>"
    )
    if series.labels:
        trace["hovertext"] = [_text(label) for label in series.labels]
    low = series.low
    high = series.high
    if low is not None and high is not None and np.isfinite(low).any():
        if panel.rows:
            trace["error_x"] = {"array": _numbers(high - series.x), "thickness": 1.2, "width": 0}
            trace["error_x"]["color"] = INK if series.style == "bars" else series.colour
            trace["error_x"] |= {"symmetric": False, "arrayminus": _numbers(series.x - low)}
        else:
            yield {
                "x": x + x[::-1],
                "y": _numbers(np.r_[low, high[::-1]]),
                "mode": "none",
                "fill": "toself",
                "fillcolor": "rgba({}, {}, {}, 0.11)".format(*bytes.fromhex(series.colour[1:])),
                "hoverinfo": "skip",
                "legendgroup": name,
            }
    if series.style == "bars":
        trace |= {"type": "bar", "marker": {"color": series.colour, "line": {"width": 0}}}
        trace |= {"orientation": "h", "width": panel.thickness} if panel.rows else {}
    elif series.style in ("points", "hollow"):
        marker = _marker(series, None if panel.rows else mark, 9 if panel.rows else 8)
        trace |= {"mode": "markers", "cliponaxis": False}
        trace["marker"] = marker | {
            "opacity": 1 if panel.rows else 0.8,
            "line": {"color": "white", "width": 0},
        }
        if series.style == "hollow":
            trace["marker"]["line"]["width"] = 1.6
    else:
        dashed = series.style == "dashed"
        dashes = ",".join(f"{length}px" for length in mark.dashes) if mark else ""
        trace["line"] = {
            "color": series.colour,
            "width": 1.3 if dashed else 2,
            "dash": "dot" if dashed else dashes or "solid",
        }
        trace["mode"] = "lines+markers" if mark or len(x) < 3 else "lines"
        trace["marker"] = _marker(series, mark, 6) | {"maxdisplayed": MOST_MARKERS * (len(x) > MOST_MARKERS)}
    yield trace


def _marker(series: Series, mark: Mark | None, plain_size: int) -> dict[str, Any]:
    symbol = (mark.shape.plotly if mark else "circle") + "-open" * (series.style in ("hollow", "dashed"))
    return {"color": series.colour, "size": mark.size if mark else plain_size, "symbol": symbol}


def _numbers(values: Array) -> list[float | None]:
    """Six digits are more than a screen shows, and keep the page small."""
    return [
        float(f"{value:.6g}") if np.isfinite(value) else None for value in np.asarray(values, dtype=float)
    ]


def _text(text: str) -> str:
    """plotly reads tags in all text, and decodes these entities."""
    return escape(text, quote=False)


def _row_label(text: str) -> str:
    """On two lines where it is long, so that the bars keep their room on a narrow page."""
    text = text if len(text) <= 60 else f"{text[:29]}…{text[-30:]}"
    lines = textwrap.wrap(text, max(20, len(text) // 2 + 5), break_long_words=False, break_on_hyphens=False)
    return "<br>".join(map(_text, lines))
