"""The columns that say which run a row belongs to."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sim.settings import NO_PROXIES, TRUE_LOC

BENCHMARK = "truthful"
EVERYONE = "all"
_ALL_ACTIONS = "self-schedule,markup,withhold"

SETTING = (
    "case",
    "uplift_policy",
    "agents",
    "noise",
    "forecast_error",
    "learners",
    "hide_loc",
    "actions",
    "information",
)
"""Under each setting, the rules are compared."""

ARM = ("case", "rule", *SETTING[1:])
"""An arm is one rule under one setting; it has a run for each seed."""

KEYS = (*ARM, "seed")


def benchmark_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the rows that `keys` are measured against. Who learns, and what they see, cannot move it.
    Its regret depends on the actions, so each set of them has a benchmark."""
    return {**keys, "agents": BENCHMARK, "learners": EVERYONE, "hide_loc": False, "information": TRUE_LOC}


def varying(rows: Iterable[Mapping[str, Any]], among: Sequence[str] = SETTING) -> list[str]:
    listed = list(rows)
    return [key for key in among if len({row[key] for row in listed}) > 1]


def setting_label(keys: Mapping[str, Any], shown: Sequence[str]) -> str:
    words = {
        "case": keys["case"],
        "uplift_policy": f"uplift {keys['uplift_policy']}",
        "agents": keys["agents"],
        "noise": f"noise {keys['noise']:g}",
        "forecast_error": f"forecast error {keys['forecast_error']:g}",
        "learners": f"learners {keys['learners']}",
        "hide_loc": "LOC hidden" if keys["hide_loc"] else "LOC shown",
        "information": keys["information"].replace("-loc", " LOC").replace(NO_PROXIES, " without proxies"),
        "actions": "all actions" if keys["actions"] == _ALL_ACTIONS else keys["actions"].replace(",", " + "),
    }
    return ", ".join(words[key] for key in shown)
