"""From LOC to unraveling: what is left at each stage, in money per day."""

import numpy as np
import pandas as pd

from experiments.analysis.headline import Estimate, Line, Setting, estimate, within_range
from experiments.results.columns import BENCHMARK

TRUTHFUL_STAGES = ("LOC", "unpaid", "wants more", "gain with hindsight", "expected gain")
STAGES = (*TRUTHFUL_STAGES, "extra cost", "extra payment")
TITLES = {"unpaid": "unpaid LOC", "wants more": "upward LOC"}
"""The field's words for the stages whose columns have other names."""


def funnel(setting: Setting) -> dict[str, dict[str, Estimate]]:
    """By rule, those of the `STAGES` that were measured under every rule. Results of format 1 have none."""
    found = {line.rule: _stages(line) for line in setting.lines if "wants_more" in line.measures}
    possible = TRUTHFUL_STAGES if setting.keys["agents"] == BENCHMARK else STAGES
    shared = [stage for stage in possible if all(stage in stages for stages in found.values())]
    return {rule: {stage: stages[stage] for stage in shared} for rule, stages in found.items()}


def funnel_frame(settings: list[Setting]) -> pd.DataFrame:
    rows = [
        {**setting.keys, "rule": line.rule}
        | {stage.lower().replace(" ", "_"): cell.value for stage, cell in stages.items()}
        | {"regret_left": line.distance.regret if line.distance else np.nan, "status": line.status}
        for setting in settings
        for line, stages in zip(setting.lines, funnel(setting).values(), strict=False)
    ]
    return pd.DataFrame(rows)


def _stages(line: Line) -> dict[str, Estimate]:
    stages = {
        "LOC": estimate(line.measures["loc"], "benchmark"),
        "unpaid": estimate(line.measures["unpaid_loc"], "benchmark"),
        "wants more": estimate(line.measures["wants_more"], "benchmark"),
        "extra cost": estimate(line.measures["true_cost"], "effect"),
        "extra payment": estimate(line.measures["consumer_payment"], "effect"),
    }
    if line.hindsight is not None:
        stages["gain with hindsight"] = line.hindsight
    if (truthful := line.truthful_distance) is not None:
        stages["expected gain"] = within_range(truthful.regret, truthful.low, truthful.high)
    return stages
