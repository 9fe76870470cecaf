"""A chart that draws itself."""

from pathlib import Path
from typing import Any

from experiments.report.charts import on_paper, on_screen
from experiments.report.charts.panels import Panels


class Chart(Panels):
    """One chart of the report. A notebook displays it directly."""

    def plotly(self) -> Any:
        """An interactive `plotly.graph_objects.Figure`."""
        return on_screen.figure(self)

    def matplotlib(self) -> Any:
        """A `matplotlib.figure.Figure`; needs the `figures` extra."""
        return on_paper.figure(self)

    def save(self, path: str | Path) -> Path:
        """Write it as `.svg`, `.pdf` or `.png`; needs the `figures` extra."""
        target = Path(path).expanduser()
        on_paper.save(self, target)
        return target

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return self.plotly()._repr_mimebundle_(**options)

    def __repr__(self) -> str:
        return f"Chart({self.title!r})"
