"""A study of the findings: one or more *arms*, each of which is a comparison with a results folder."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import experiments
from findings.cases import case_named
from market import InputError

STUDIES = Path(__file__).parent / "studies"


@dataclass(frozen=True)
class Study:
    """Attributes:
    arms: by name, the keys of a study file, with one `case` in place of `cases`.
    pooled: the arms are days of one system, and count as its replicates. Otherwise each is a treatment.
    by_unit: a table of the units' LOC and expected gain is kept too.
    drawn: the measures in its figure. Without any, that is the funnel.
    """

    name: str
    question: str
    arms: dict[str, dict[str, Any]]
    pooled: bool
    by_unit: bool
    drawn: tuple[str, ...]

    @classmethod
    def named(cls, name: str) -> "Study":
        if name not in names():
            raise InputError(f"there is no study '{name}'; there is {', '.join(names())}")
        text = tomllib.loads((STUDIES / f"{name}.toml").read_text("utf-8"))
        arms = {arm: text["all"] | own for arm, own in text.get("arms", {name: {}}).items()}
        pooled, by_unit = text.get("pooled", False), text.get("by_unit", False)
        return cls(name, text["question"], arms, pooled, by_unit, tuple(text.get("drawn", ())))

    def run(self, arm: str, work: Path, workers: int | None, rts_gmlc: Path | None) -> experiments.Results:
        """An arm that is finished is only opened, and one that was stopped resumes."""
        settings = dict(self.arms[arm])
        case = case_named(settings.pop("case"), rts_gmlc)
        folder = work / self.name / arm.replace(" ", "-")
        results = experiments.compare(case, out=folder, workers=workers, title=self.question, **settings)
        if results.failures:
            raise InputError("\n".join(results.failure_lines()))
        return results


def names() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.toml"))
