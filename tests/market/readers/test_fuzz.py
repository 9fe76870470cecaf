"""Damaged files are read or refused; nothing else may happen. `UNRAVEL_FUZZ=5000` makes a long run."""

import os
import random
import re
from contextlib import suppress

import pytest

from experiments.studies.planning.file import load_study
from market import InputError, read_case, write_case
from tests.market.readers.test_matpower import CASE

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEEDS = range(int(os.environ.get("UNRAVEL_FUZZ", 60)))
NUMBERS = ["0", "-0", "1", "-1", "2", "4", "0.5", "-360", "1e-9", "1e-320", "1e11", "-1e11", "1e308", "1e999"]
NUMBERS += ["NaN", "Inf", "-Inf", "9" * 400, "1,000", "1.000", "٣", "²"]
WORDS = [
    *"[]{}()'\"%#;,.=:\\\n\t -+/*\x00\f\xa0é",
    "",
    "...",
    "%{\n",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    "24:00",
]
MATPOWER = CASE.replace("-10 25];", "2 25 0 0 0 0 1 0.01];\nmpc.dclinecost = [2 0 0 3 0.01 2 0];")
MATPOWER = re.sub(r"(?m)^((?: +[\d.]+){11});", r"\1 -20 30;", MATPOWER)
STUDY = 'version = 1\ncases = ["demo"]\nrules = ["mp", "aic:epsilon=0.1"]\nseeds = 2\ndays = 3\ngap = 0.001\n'


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        kind = rng.random()
        pattern = r"-?\d[\d.]*" if kind < 0.55 else r"\w+|." if kind < 0.9 else r".*\n"
        if not (matches := list(re.finditer(pattern, text))):
            continue
        match = rng.choice(matches)
        others = [match[0] * 2, rng.choice(matches)[0], ""]
        new = rng.choice(NUMBERS if kind < 0.55 else rng.choice([WORDS, others]) if kind < 0.9 else others)
        text = text[: match.start()] + new + text[match.end() :]
    return text


def fuzz(paths, read):
    """Damage one of the files at a time. Some damage must be refused, and some must pass."""
    read()
    passed = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        path = rng.choice(paths)
        sound = path.read_text(encoding="utf-8")
        text = damaged(sound, rng)
        path.write_text(text, encoding="utf-8")
        try:
            with suppress(InputError):
                read()
                passed += 1
        except Exception as error:
            error.add_note(f"seed {seed}, {path.name}:\n{text}")
            raise
        path.write_text(sound, encoding="utf-8")
    assert 0 < passed < len(SEEDS)


def test_matpower(tmp_path):
    case, profile = tmp_path / "case.m", tmp_path / "load.csv"
    case.write_text(MATPOWER)
    profile.write_text("time;load_mw\n31.01.2030 00:00;80\n31.01.2030 00:30;120,5\n")
    fuzz([case] * 5 + [profile], lambda: read_case(case, load_profile=profile))


@pytest.mark.parametrize("name", ["case.json", "tables"])
def test_our_own_formats(full_case, tmp_path, name):
    write_case(full_case, tmp_path / name)
    fuzz(sorted(tmp_path.rglob("*.*")), lambda: read_case(tmp_path / name))


def test_a_study(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    fuzz([tmp_path / "study.toml"], lambda: load_study(tmp_path / "study.toml", {}))
