"""A study of the findings. Each of its *arms* is a comparison of rules on one case, or on several days."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import experiments
from findings import summary
from findings.cases import Folders, case_named
from market import InputError

STUDIES = Path(__file__).parent / "studies"


@dataclass(frozen=True)
class Study:
    """Attributes:
    arms: by name, the keys of a study file. An arm's `cases` are days of one system, and count as its
        replicates beside the seeds and dates.
    tables: the columns of each table that the page shows, as `findings.measures` names them.
    drawn: the measures in its figure, if it has one.
    placed: for a map, the days of each public system that is placed on it.
    tested_on: the studies on which to test the rules of thumb that are fitted to this one.
    """

    name: str
    question: str
    arms: dict[str, dict[str, Any]]
    tables: tuple[tuple[str, ...], ...]
    drawn: tuple[str, ...]
    placed: dict[str, list[str]]
    tested_on: tuple[str, ...]

    @classmethod
    def named(cls, name: str) -> "Study":
        if name not in names():
            raise InputError(f"there is no study '{name}'; there is {', '.join(names())}")
        text = tomllib.loads((STUDIES / f"{name}.toml").read_text("utf-8"))
        arms = {arm: text["all"] | own for arm, own in text.get("arms", {name: {}}).items()}
        tables = tuple(map(tuple, text.get("tables", ())))
        lists = {key: tuple(text.get(key, ())) for key in ("drawn", "tested_on")}
        return cls(name, text["question"], arms, tables, placed=text.get("placed", {}), **lists)

    def run(self, work: Path, workers: int | None, folders: Folders) -> pd.DataFrame:
        """Run whatever is not yet finished under `work`, and return a row for each replicate of each run."""
        parts = [
            self._run_case(arm, name, work, workers, folders)
            for arm, keys in self.arms.items()
            for name in keys["cases"]
        ]
        return pd.concat(parts, ignore_index=True)

    def _run_case(
        self, arm: str, name: str, work: Path, workers: int | None, folders: Folders
    ) -> pd.DataFrame:
        settings = {key: value for key, value in self.arms[arm].items() if key != "cases"}
        folder = work / self.name / re.sub(r"[^\w.]+", "-", f"{arm} {name}")
        case = case_named(name, folders)
        results = experiments.compare(case, out=folder, workers=workers, title=self.question, **settings)
        if results.failures:
            raise InputError("\n".join(results.failure_lines()))
        rows = summary.replicates(results)
        return pd.concat([pd.DataFrame({"arm": arm, "case": name}, rows.index), rows], axis=1)


def names() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.toml"))
