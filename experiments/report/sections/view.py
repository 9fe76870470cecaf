"""One setting of a study, as its charts need it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from experiments.analysis.headline import Setting
from experiments.results.columns import BENCHMARK, benchmark_keys
from experiments.results.reader import Tables

_AMOUNTS = ["energy", "self_scheduled", "displacing", "profit", "uplift", "loc"]


@dataclass(frozen=True, eq=False)
class View:
    results: Tables
    setting: Setting
    colours: Mapping[str, str]
    _participants: dict[tuple[str, bool], pd.DataFrame] = field(default_factory=dict, init=False)

    @property
    def truthful(self) -> bool:
        """Whether there is nothing but the benchmark."""
        return self.setting.keys["agents"] == BENCHMARK

    def rules(self) -> Iterator[tuple[str, str]]:
        """Each with its colour."""
        return ((line.rule, self.colours[line.rule]) for line in self.setting.lines)

    def keys(self, rule: str, benchmark: bool = False) -> dict[str, Any]:
        keys = {**self.setting.keys, "rule": rule}
        return benchmark_keys(keys) if benchmark else keys

    def days(self, rule: str) -> pd.DataFrame:
        days = self.results.days
        keys = self.keys(rule)
        return days[(days[list(keys)] == pd.Series(keys)).all(axis=1)]

    def participants(self, rule: str, benchmark: bool = False) -> pd.DataFrame:
        """The mean day of each seed and participant, on the seeds whose runs finished."""
        if (rule, benchmark) not in self._participants:
            who = ["seed", "participant", "kind", "technology"]
            chunks = self.results.chunks("participants", who + _AMOUNTS, **self.keys(rule, benchmark))
            sums = pd.concat(chunk.groupby(who, sort=False).sum() for chunk in chunks)
            means = sums.groupby(who, sort=False).sum() / self.results.manifest["settings"]["days"]
            means = means.reset_index()
            self._participants[rule, benchmark] = means[means["seed"].isin(self.days(rule)["seed"])]
        return self._participants[rule, benchmark]

    def units(self, rule: str, benchmark: bool = False) -> pd.DataFrame:
        """The mean day of each unit."""
        everyone = self.participants(rule, benchmark)
        return everyone[everyone["kind"] == "unit"].groupby("participant", sort=False)[_AMOUNTS].mean()
