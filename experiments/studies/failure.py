"""What is kept of a run that failed: the error, and its day as files that `unravel clear` replays."""

import shlex
import traceback
from pathlib import Path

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
        rule = run.rule
        settings = run.settings
        if (own := run.attachments.get(rule)) is not None:
            (files["rule.py"],) = own.files.values()
            rule = "rule.py" + rule.removeprefix(split_options(rule)[0])
        command = ["unravel", "clear", "case.json", "--offers", "offers.json", "--rules", rule]
        command += ["--periods", str(error.case.periods), "--uplift", settings.uplift]
        command += ["--gap", repr(error.effort.gap), "--nodes", str(settings.nodes)]
        command += ["--solver", settings.solver] if settings.solver else []
        # Not `write_case`, which validates: the day must be kept even if being invalid is its fault.
        files["case.json"] = json_text(case_document(error.case)).encode()
        files["offers.json"] = offers_text(error.case, error.offers, error.start).encode()
        files["replay.txt"] = f"{shlex.join(command)}\n".encode()
    for name, content in files.items():
        (draft / name).write_bytes(content)
    publish(draft, folder / FAILED)
    return str(error) if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: {error}"
