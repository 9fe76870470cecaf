"""From LOC to unraveling: what is left at each stage, in money per day."""

from experiments.analysis.headline import Estimate, Line, Setting, estimate

STAGES = ("LOC", "unpaid", "wants more")


def funnel(setting: Setting) -> dict[str, list[Estimate]]:
    """By rule, the `STAGES` of the truthful market. Results of format 1 have none."""
    return {line.rule: _stages(line) for line in setting.lines if "wants_more" in line.measures}


def _stages(line: Line) -> list[Estimate]:
    return [estimate(line.measures[name], "benchmark") for name in ("loc", "unpaid_loc", "wants_more")]
