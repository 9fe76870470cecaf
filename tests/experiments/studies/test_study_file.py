import re
from dataclasses import fields
from pathlib import Path

import pytest

import experiments
from experiments.cli import main
from experiments.results.manifest import read_manifest
from experiments.results.shape import shape_problems
from experiments.settings.keys import KEYS
from experiments.studies.planning.file import load_study
from experiments.studies.planning.plan import make_plan
from experiments.studies.workers.local import next_run
from sim import Settings


def test_every_setting_is_a_key():
    assert {field.name for field in fields(Settings)} - set(KEYS) == {"rule"}


def test_every_key_but_the_title_and_the_cases_is_a_flag_of_compare(capsys):
    with pytest.raises(SystemExit):
        main(["compare", "--help"])
    flags = {flag.replace("-", "_") for flag in re.findall(r"--([\w-]+)", capsys.readouterr().out)}
    assert set(KEYS) - flags == {"title", "cases"}


def test_every_key_is_documented():
    page = (Path(__file__).parents[3] / "docs/studies.md").read_text()
    assert not [key for key in KEYS if f"`{key}`" not in page]


@pytest.mark.parametrize("key", sorted(KEYS.keys() - {"title"}))
def test_a_manifest_is_checked_for_every_key(here, key):
    manifest = read_manifest(here / "results-3")
    manifest["settings"][key] = {"not": "a value"}
    assert next(shape_problems(manifest)).startswith(f"settings.{key}: ")


def test_a_dry_run_lists_every_combination_and_writes_nothing(unravel, here, monkeypatch):
    monkeypatch.setattr("experiments.studies.dry_run.SAMPLE_SECONDS", 0)
    (here / "wide.toml").write_text(
        'cases = "case.json"\nrules = ["mp", "chp"]\nuplift = ["none", "loc:0.5"]\nseeds = [4, 7]\n'
        'agents = ["truthful", "ppo@50%+threshold", "threshold"]\nlearners = ["50%", ["block1", "peak"]]\n'
        "train-days = 10\ndays = 5\n"
    )
    listing = unravel("compare wide.toml --dry-run --out out").out
    assert f"32 runs, {16 * 15 + 16 * 5} market days" in listing and "block1,peak" in listing
    assert not (here / "out").exists()


def test_flags_replace_keys_and_paths_start_at_the_file(here, monkeypatch):
    (here / "elsewhere").mkdir()
    monkeypatch.chdir(here / "elsewhere")
    plan = make_plan(load_study("../study.toml", {"rules": "aic", "gap": 0.01}))
    assert [(run.label, run.settings.rule, run.settings.gap, run.days) for run in plan.runs] == [
        ("two-blocks", "aic", 0.01, 3)
    ] * 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_files_are_read(here, encoding):
    (here / "saved.toml").write_bytes('title = "Zürich"\r\ndays = 4\r\n'.encode(encoding))
    study = load_study("saved.toml", {})
    assert (study.title, study.days) == ("Zürich", 4)


@pytest.mark.parametrize(
    ("text", "messages"),
    [
        ("seed = 3\nnoize = 0.1", ["2 problems", "did you mean 'seeds'", "did you mean 'noise'"]),
        ('days = "ten"', ["days: 'ten' is not a whole number"]),
        ("noise = [0.1, 3]", ["noise must be from 0 to 0.3"]),
        ("noise = nan", ["noise must be"]),
        ("rules = []", ["rules: the list is empty"]),
        ('rules = ["mp", "chpp"]', ["rules: there is no rule 'chpp'"]),
        ('uplift = "all"', ["there is no uplift"]),
        ('agents = "bandit@nobody"', ["agents:", "'nobody'"]),
        ('agents = "gone.py"', ["gone.py: it cannot be read"]),
        ('cases = "gone.json"', ["cases:", "no such file"]),
        ("version = 2", ["newer Unravel"]),
        ("[study]\ndays = 1", ["no sections"]),
        ("rules = [mp]", ["not valid TOML", "line 1"]),
        ("# to do", ["describes no study"]),
    ],
)
def test_a_bad_study_gets_one_message_with_file_and_cause(unravel, here, text, messages):
    (here / "bad.toml").write_text(text)
    error = unravel("compare bad.toml --out out", status=2).err
    assert error.startswith("unravel: bad.toml: ")
    assert all(message in error for message in messages), error


def test_each_arm_is_measured_against_its_own_benchmark(here):
    results = experiments.compare(
        "study.toml",
        rules="mp",
        uplift=["make-whole", "loc"],
        hide_loc=[False, True],
        agents="threshold",
        audit_days=0,
        workers=1,
        out="out",
    )
    assert len(results.table("days", agents="truthful")) == 2 * 2 * 3
    summary = results.summary().query("agents == 'threshold'").set_index("measure")
    assert summary.loc["uplift", "benchmark"].tolist() == pytest.approx([0, 0, 1400, 1400])
    # Only a unit that sees its LOC, and is not paid it, self-schedules.
    assert (summary.loc["true_cost", "effect"] > 1).tolist() == [True, False, False, False]


def test_a_worker_stays_on_its_days_until_they_run_out(here):
    mp0, chp0, mp1, chp1 = make_plan(load_study("study.toml", {})).runs
    assert next_run([chp0, mp1, chp1], None, [mp0]) is mp1
    assert next_run([chp0, chp1], mp1, [mp0]) is chp1
    assert next_run([chp0], chp1, [mp0]) is chp0


def test_dots_in_texts_comments_and_numbers_are_no_parts_of_a_key(here):
    name = "a." * 20 + "json"
    (here / name).write_text((here / "case.json").read_text())
    (here / "dots.toml").write_text(f'# {"." * 50}\ncases = [\'{name}\']\nrules = """mp""" # {"." * 50}\n')
    assert load_study(here / "dots.toml", {}).rules == ("mp",)
