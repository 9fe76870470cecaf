"""What is kept of a run that failed: the error, and its day as files that `unravel clear` replays."""

import shlex
import traceback
from pathlib import Path

from experiments.days.carried_file import carried_text
from experiments.days.offers_file import offers_text
from experiments.results.layout import DRAFT, FAILED
from experiments.studies.planning.run import Run
from market.designs.replay import DayFailed
from market.errors import InputError, SolverError
from market.pricing.plugins import split_options
from market.writers.document import case_document
from market.writers.json_case import json_text
from market.writers.safely import publish, remove


def save_failure(run: Run, error: BaseException, folder: Path) -> str:
    """Writes `failed` in the run's `folder`, and returns the error in one line."""
    draft = folder / DRAFT
    remove(draft)
    draft.mkdir()
    files = {"error.txt": "".join(traceback.format_exception(error)).encode()}
    if isinstance(error, DayFailed):
        files |= _replay(run, error)
    for name, content in files.items():
        (draft / name).write_bytes(content)
    publish(draft, folder / FAILED)
    return str(error) if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: {error}"


def _replay(run: Run, error: DayFailed) -> dict[str, bytes]:
    """The day's files, and the command that clears, prices and settles it as the run did."""
    case = error.case
    effort = error.effort
    # Not `write_case`, which validates: the day must be kept even if being invalid is its fault.
    texts = {"case.json": json_text(case_document(case))}
    texts["offers.json"] = offers_text(case, error.offers, error.start)
    files = {}
    rule = run.rule
    if (own := run.attachments.get(rule)) is not None:
        (files["rule.py"],) = own.files.values()
        rule = "rule.py" + rule.removeprefix(split_options(rule)[0])
    command = ["unravel", "clear", "case.json", "--offers", "offers.json", "--rules", rule]
    command += ["--periods", str(case.periods), "--uplift", run.uplift]
    command += ["--gap", repr(effort.gap), "--nodes", str(effort.nodes)]
    command += ["--solver", effort.solver] if effort.solver else []
    if (terms := error.settled_as) is not None:
        command += ["--settle", str(terms.periods)] if terms.periods else []
        command += ["--mitigation", terms.mitigation] if terms.mitigation else []
        if terms.inherited is not None and terms.inherited.any():
            texts["carried.json"] = carried_text(case, terms.inherited)
            command += ["--carried", "carried.json"]
    if (day := error.reached_from) is not None:
        texts["day-offers.json"] = offers_text(case, day.offers, day.on)
        command += ["--after", "day-offers.json"]
    texts["replay.txt"] = f"{shlex.join(command)}\n"
    return files | {name: text.encode() for name, text in texts.items()}
