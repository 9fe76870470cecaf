"""The file that says what a results folder holds."""

import hashlib
import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from experiments.results.layout import MANIFEST
from experiments.results.shape import shape_problems
from experiments.settings.keys import KEYS
from market.errors import InputError
from market.readers.files import read_text
from market.readers.findings import Findings
from market.readers.json_files.case import parse
from market.validation.messages import CaseError, shown
from market.writers.safely import write_text
from sim.settings import TRUE_LOC

FORMAT = "unravel-results"
VERSION = 4
Manifest = dict[str, Any]

FIRST_SETTINGS = {"burn_in": 0, "friction": 0.0, "plans_at": "floor", "reward": "benchmark", "regret_days": 0}
"""What format 1 ran with, and did not record."""

ONLY_ACTION = "self-schedule"
"""Before format 3 there was no other, and no mitigation."""

OURS = "unravel-market"
_LIBRARIES = (
    OURS,
    "highspy",
    "mesa",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "pyomo",
    "scipy",
    "stable-baselines3",
    "torch",
)


def aic_dropped_minimum(manifest: Manifest) -> bool:
    """Whether a rule here is `aic` as format 1 meant it, which is now `aic:minimum=no`."""
    rules = [rule.split(":") for rule in manifest["settings"]["rules"]]
    plain = any(
        name == "aic" and not any(o.startswith("minimum") for o in options) for name, *options in rules
    )
    return plain and manifest["version"] == 1


def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_manifest(folder: Path, manifest: Manifest) -> None:
    content = {"format": FORMAT, "version": VERSION} | manifest
    write_text(folder / MANIFEST, json.dumps(content | {"sha256": _digest(content)}, indent=1) + "\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        cause = (
            f"it is not a results folder: it has no {MANIFEST}"
            if folder.exists()
            else "there is no such folder"
        )
        raise InputError(f"{folder}: {cause}")
    findings = Findings(str(path))
    text = read_text(path, findings)
    try:
        manifest = parse(text, path, findings)
    except CaseError as error:
        raise InputError(f"{path}: it is damaged: {error.problems[0]}") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{path}: it is not a manifest of Unravel results")
    if isinstance(manifest.get("version"), int) and manifest["version"] > VERSION:
        raise InputError(
            f"{folder}: the results are from a newer Unravel (format {shown(manifest['version'])}); upgrade"
        )
    if manifest.pop("sha256", None) != _digest(manifest):
        raise InputError(f"{path}: it is damaged, or was edited: its checksum does not match")
    if problem := next(shape_problems(manifest), None):
        raise InputError(f"{path}: it is damaged: {problem}")
    if manifest["version"] == 1:
        manifest["settings"] |= FIRST_SETTINGS
    if manifest["version"] < 3:
        manifest["settings"] |= {"actions": [ONLY_ACTION]}
        manifest["runs"] = [run | {"actions": ONLY_ACTION} for run in manifest["runs"]]
    manifest["runs"] = [{"information": TRUE_LOC} | run for run in manifest["runs"]]
    for name, key in KEYS.items():
        if name != "title":
            manifest["settings"].setdefault(name, list(key.default) if key.is_axis else key.default)
    return manifest


def _digest(manifest: Manifest) -> str:
    return hashlib.sha256(json.dumps(manifest, sort_keys=True).encode()).hexdigest()
