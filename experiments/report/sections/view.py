"""One setting of a study, as its charts need it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from experiments.analysis.brief.facts import Brief
from experiments.analysis.headline import Setting
from experiments.analysis.totals.comparison import WHEN
from experiments.results.reader import Tables

_WHO = ["participant", "kind", "technology"]
_AMOUNTS = ["energy", "self_scheduled", "displacing", "profit", "uplift", "loc"]


@dataclass(frozen=True, eq=False)
class View:
    brief: Brief
    colours: Mapping[str, str]
    _participants: dict[tuple[str, bool], pd.DataFrame] = field(default_factory=dict, init=False)

    @property
    def results(self) -> Tables:
        return self.brief.results

    @property
    def setting(self) -> Setting:
        return self.brief.setting

    @property
    def truthful(self) -> bool:
        """Whether there is nothing but the truthful market."""
        return not self.brief.comparison.responds

    def rules(self) -> Iterator[tuple[str, str]]:
        """Each with its colour."""
        return ((facts.rule, self.colours[facts.rule]) for facts in self.brief.rules)

    def keys(self, rule: str, truthful: bool = False) -> dict[str, Any]:
        return self.brief.comparison.keys_of(rule, truthful)

    def days(self, rule: str) -> pd.DataFrame:
        return self.brief.comparison.own[rule].reset_index()

    def scale(self, largest: float, per: str | None = None) -> tuple[float, str]:
        """What to divide money by on an axis that reaches the `largest` amount, and that axis's label."""
        scale, word = (1e6, "$ million") if largest >= 2e6 else (1.0, "$")
        return scale, f"{word} {per or self.brief.per}"

    def chunks(self, name: str, columns: list[str], rule: str, truthful: bool) -> Iterator[pd.DataFrame]:
        """A table's rows, on the days that every rule has finished."""
        for rows in self.results.chunks(name, [*WHEN, *columns], **self.keys(rule, truthful)):
            yield rows[pd.MultiIndex.from_frame(rows[WHEN]).isin(self.brief.comparison.index)]

    def participants(self, rule: str, truthful: bool = False) -> pd.DataFrame:
        """The mean day of each participant."""
        if (rule, truthful) not in self._participants:
            chunks = self.chunks("participants", _WHO + _AMOUNTS, rule, truthful)
            sums = pd.concat(chunk.groupby(_WHO, sort=False)[_AMOUNTS].sum() for chunk in chunks)
            means = sums.groupby(_WHO, sort=False).sum() / self.brief.days
            self._participants[rule, truthful] = means.reset_index().set_index("participant")
        return self._participants[rule, truthful]

    def units(self, rule: str, truthful: bool = False) -> pd.DataFrame:
        """The mean day of each unit."""
        return self.participants(rule, truthful).query("kind == 'unit'")[_AMOUNTS]
