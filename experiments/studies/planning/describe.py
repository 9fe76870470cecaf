"""A plan as the manifest records it, and as a dry run lists it."""

import json
import textwrap
from typing import Any

from experiments.results.columns import EVERYONE, varying
from experiments.settings.keys import KEYS
from experiments.studies.planning.plan import Plan
from experiments.studies.planning.run import Run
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
            "calendar_days": len(case.dates) if case.start else None,
            "notes": case_notes(plan, label),
        }
        | ({"sample": plan.samples[label].description()} if plan.samples else {})
        for label, case in plan.cases.items()
    }
    description = {
        "kind": study.kind,
        "title": study.title,
        "settings": settings,
        "cases": cases,
        "files": {name: attachment.digest for name, attachment in plan.attachments.items()},
        "runs": [_entry(run) for run in plan.runs],
    }
    return json.loads(json.dumps(description, default=str))


def case_notes(plan: Plan, label: str) -> list[str]:
    """Separate days are not run as the calendar that their folder reads as, so its notes do not apply."""
    sample = plan.samples.get(label)
    if sample is None or not sample.separate:
        return list(lasting_notes(plan.cases[label]))
    days = [sample.separate[date] for date in sample.dates]
    notes = [
        f"{label}: its days do not follow each other, so each repeats for its own burn-in and look-ahead"
    ]
    notes += [note for day in days for note in lasting_notes(day)]
    notes += filter(None, (Scenario(day, plan.study.settings, 0).midnight_caution() for day in days))
    return list(dict.fromkeys(notes))


def _entry(run: Run) -> dict[str, Any]:
    entry = {"name": run.name, **run.keys, "train_days": run.train_days}
    return entry | ({"date": run.date, "first_day": run.first_day} if run.date else {})


def listing(plan: Plan) -> str:
    """The runs of a study of dates are listed for its first date, and then the dates."""
    runs = [run for run in plan.runs if not run.place]
    keys = [run.keys for run in runs]
    shown = [key for key in keys[0] if key in {"case", "rule", "agents", "seed", *varying(keys)}]
    rows = [
        [str(run.number), *(str(run.keys[key]) for key in shown), str(run.train_days), str(run.days)]
        for run in runs
    ]
    parts = [table(["run", *shown, "train days", "days"], rows, len(shown) + 1)]
    for label, sample in plan.samples.items():
        dates = ", ".join(map(str, sample.dates))
        count = f"{len(sample.dates):,} of the {len(sample.order):,} dates of {label}"
        parts.append(
            textwrap.fill(f"Each is run on {count}, in this order: {dates}", 100, break_on_hyphens=False)
        )
    total = f"{len(plan.runs):,} runs, {sum(run.total_days for run in plan.runs):,} market days"
    return "\n\n".join([*parts, f"{total}; each day is also run with every generator offering at cost"])
