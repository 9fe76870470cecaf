"""A study of the findings. Each of its *arms* is a comparison of rules on one case, or on several days."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import experiments
from findings import summary
from findings.cases import Folders, case_named
from market import InputError

STUDIES = Path(__file__).parent / "studies"


class Part(NamedTuple):
    """One comparison of an arm, with the name of its results folder."""

    arm: str
    case: str
    settings: dict[str, Any]
    folder: str


@dataclass(frozen=True)
class Study:
    """Attributes:
    arms: by name, the keys of a study file. An arm's `cases` are days of one system, and count as its
        replicates beside the seeds and dates. In place of `rules` it may have `sizes`, which gives each
        rule its own number of days: the first so many cases, or that many dates of a single case.
    tables: the columns of each table that the page shows. Each is `Days`, or is in `findings.measures`.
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
        tables = [self.run_part(part, work, workers, folders) for part in self.parts()]
        return pd.concat(tables, ignore_index=True)

    def parts(self) -> Iterator[Part]:
        for arm, keys in self.arms.items():
            cases = keys["cases"]
            settings = {key: value for key, value in keys.items() if key not in ("cases", "sizes")}
            if "sizes" not in keys:
                yield from (Part(arm, case, settings, f"{arm} {case}") for case in cases)
            for rule, size in keys.get("sizes", {}).items():
                own = settings | {"rules": [rule]} | ({"dates": size} if len(cases) == 1 else {})
                yield from (Part(arm, case, own, f"{arm} {case} {rule}") for case in cases[:size])

    def run_part(self, part: Part, work: Path, workers: int | None, folders: Folders) -> pd.DataFrame:
        folder = work / self.name / re.sub(r"[^\w.]+", "-", part.folder)
        case = case_named(part.case, folders)
        results = experiments.compare(case, out=folder, workers=workers, title=self.question, **part.settings)
        if results.failures:
            raise InputError("\n".join(results.failure_lines()))
        rows = summary.replicates(results)
        return pd.concat([pd.DataFrame({"arm": part.arm, "case": part.case}, rows.index), rows], axis=1)


def names() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.toml"))
