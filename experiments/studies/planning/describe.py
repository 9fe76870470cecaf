"""A plan as the manifest records it, and as a dry run lists it."""

import json
from typing import Any

from experiments.results.columns import EVERYONE, varying
from experiments.settings.keys import KEYS
from experiments.studies.planning.plan import Plan
from experiments.text import table
from market.case.fingerprint import fingerprint
from market.validation import lasting_notes
from sim.scenario import Scenario


def describe(plan: Plan) -> dict[str, Any]:
    study = plan.study
    settings = {name: key.value_in(study) for name, key in KEYS.items()}
    del settings["title"]
    settings["cases"] = list(plan.cases)
    settings["agents"] = list(dict.fromkeys(run.agents for run in plan.runs))
    settings["learners"] = [",".join(names or [EVERYONE]) for names in study.learners]
    settings["audit_days"] = max(run.audit_days for run in plan.runs)
    settings["regret_days"] = max(run.regret_days for run in plan.runs)
    series = {label: Scenario(case, study.settings, 0) for label, case in plan.cases.items()}
    cases = {
        label: {
            "hash": fingerprint(case),
            "units": len(case.units),
            "participants": len(case.participants),
            "buses": len(case.network.buses),
            "periods": series[label].periods,
            "lookahead": series[label].lookahead,
            "burn_in": series[label].burn_in,
            "period_minutes": case.period_minutes,
            "calendar_days": case.periods // case.periods_per_day if case.start else None,
            "notes": lasting_notes(case),
        }
        for label, case in plan.cases.items()
    }
    description = {
        "kind": study.kind,
        "title": study.title,
        "settings": settings,
        "cases": cases,
        "files": {name: attachment.digest for name, attachment in plan.attachments.items()},
        "runs": [{"name": run.name, **run.keys, "train_days": run.train_days} for run in plan.runs],
    }
    return json.loads(json.dumps(description, default=str))


def listing(plan: Plan) -> str:
    keys = [run.keys for run in plan.runs]
    shown = [key for key in keys[0] if key in {"case", "rule", "agents", "seed", *varying(keys)}]
    rows = [
        [str(run.number), *(str(run.keys[key]) for key in shown), str(run.train_days), str(run.days)]
        for run in plan.runs
    ]
    total = f"{len(rows):,} runs, {sum(run.total_days for run in plan.runs):,} market days"
    listed = table(["run", *shown, "train days", "days"], rows, len(shown) + 1)
    return f"{listed}\n\n{total}, each beside its truthful benchmark"
