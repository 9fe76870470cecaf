"""A study or a results folder from someone else runs nothing unannounced, and writes only within itself."""

import csv
import io
import json
import random
import shutil
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from experiments.results.manifest import file_digest, write_manifest
from experiments.studies import journal
from experiments.studies.planning.file import load_study
from market import read_case, write_case
from market.readers.tables.escape import escaped, unescaped
from tests.cases import two_blocks

posix = pytest.mark.skipif(sys.platform == "win32", reason="links and scripts are made the POSIX way")
SIMULATE = "simulate case.json --days 1 --quiet --out out"
RUN = "001-mp-truthful-seed0"
MARKS = "open('ran', 'a').close()\nimport sys; print('running', file=sys.stderr)\n"


@pytest.fixture
def outside(here):
    """A folder beside the results, which must end as it began."""
    folder = here / "outside"
    folder.mkdir()
    (folder / "replay.txt").write_text("private")
    yield folder
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"replay.txt": "private"}


def rewrite(folder, **changes):
    manifest = json.loads(Path(folder, "manifest.json").read_text())
    del manifest["sha256"]
    write_manifest(Path(folder), manifest | changes)
    return manifest


def link(path, target):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).unlink(missing_ok=True)
    Path(path).symlink_to(target)


@posix
def test_report_and_export_replace_links_to_files(unravel, outside):
    for name in ("report.html", ".report.html.part", "export/.days.csv.part"):
        link(f"results/{name}", outside / "replay.txt")
    link("results/export/prices.csv", outside / "new.csv")
    unravel("report results")
    unravel("export results")
    assert "<html" in Path("results/report.html").read_text("utf-8")
    assert not any(path.is_symlink() for path in Path("results").rglob("*"))


@posix
def test_export_follows_only_a_link_that_its_user_names(unravel, outside, here):
    link("results/export", outside)
    assert "link out of the results folder" in unravel("export results", status=2).err
    (here / "mine").mkdir()
    link("to-mine", here / "mine")
    unravel("export results --out to-mine")
    assert (here / "mine/days.csv").is_file()


@posix
def test_results_kept_behind_links_still_open(unravel, here):
    """As tools that version data keep them."""
    before = unravel("report results").out
    for path in Path("results").glob("*.parquet"):
        link(path, path.rename(here / path.name))
    link("linked", here / "results")
    assert unravel("report linked").out.replace("linked", "results") == before


@posix
@pytest.mark.parametrize(
    ("name", "target"),
    [
        (".lock", "replay.txt"),
        ("unfinished", ""),
        (f"unfinished/{RUN}", ""),
        (f"unfinished/{RUN}/.lock", "replay.txt"),
        (f"unfinished/{RUN}/journal.sqlite", "new.sqlite"),
    ],
)
def test_a_folder_is_not_resumed_through_a_link(unravel, outside, name, target):
    unravel(SIMULATE)
    rewrite("out", tables=None)
    link(f"out/{name}", outside / target)
    assert "a symbolic link that leads out of" in unravel(SIMULATE, status=2).err


@posix
@pytest.mark.parametrize("name", ["policies", f"policies/{RUN}/checkpoints"])
def test_policies_are_not_copied_through_a_link(unravel, outside, name):
    unravel(SIMULATE)
    rewrite("out", tables=None)
    shutil.copytree("policy", f"out/unfinished/{RUN}/done/policy/checkpoints")
    link(f"out/{name}", outside)
    link("out/failures", outside)
    assert "a symbolic link that leads out of" in unravel(SIMULATE, status=2).err


@pytest.mark.parametrize("name", ["../../outside", "/outside", "..", "C:outside", "1\\..\\..", "1\n", ""])
def test_a_runs_name_is_no_path(unravel, outside, name):
    runs = rewrite("results", failures={name: "it failed"})["runs"]
    assert "is not a run's name" in unravel("report results", status=2).err
    rewrite("results", failures={}, runs=[runs[0] | {"name": name}])
    assert "is not a run's name" in unravel("export results", status=2).err


@posix
def test_a_replay_is_not_read_through_a_link(unravel, outside):
    rewrite("results", failures={RUN: "it failed"})
    link(f"results/failures/{RUN}", outside)
    printed = unravel("report results").out
    assert ("it failed" in printed, "private" in printed) == (True, False)


def program(path):
    Path(path).write_text("#!/bin/sh\ntouch ran\n")
    Path(path).chmod(0o755)


@posix
@pytest.mark.parametrize("flags", ["--dry-run", "--out out"])
@pytest.mark.parametrize("solver", ["./mine", "mine", "asl:mine", "cbc/../mine", "cbc", "asl:cbc", "glpk"])
def test_a_study_runs_no_program_that_came_with_it(unravel, here, solver, flags):
    for name in ("mine", "cbc", "glpsol"):
        program(name)
    (here / "theirs.toml").write_text(f'cases = "case.json"\nagents = "truthful"\nsolver = "{solver}"')
    assert "give it yourself, with --solver" in unravel(f"compare theirs.toml {flags}", status=2).err
    assert not (here / "ran").exists()


@pytest.mark.parametrize(
    "solver", ["cbc", "glpk", "appsi_highs", "gurobi_direct_v2", "cplex_persistent", "asl:scipampl"]
)
def test_a_study_may_name_an_installed_solver_and_its_user_any_program(here, solver):
    (here / "theirs.toml").write_text(f'solver = "{solver}"')
    assert load_study("theirs.toml", {}).settings.solver == solver
    assert load_study("theirs.toml", {"solver": "./mine"}).settings.solver == "./mine"


@pytest.fixture
def with_code(here):
    (here / "rule.py").write_text(f"{MARKS}from market.pricing.rules.mp import price")
    (here / "own.py").write_text(f"{MARKS}from agents.strategies.truthful import strategy")
    (here / "theirs.toml").write_text(
        'cases = "case.json"\nrules = "rule.py"\nagents = "own.py@block1+threshold"\n'
        "seeds = 1\ndays = 1\naudit_days = 0"
    )


def test_a_dry_run_runs_no_python_file(unravel, here, with_code):
    for line in ("compare theirs.toml", "compare case.json --rules rule.py --agents own.py"):
        printed = unravel(f"{line} --dry-run")
        assert ("rule.py is Python code" in printed.err, "own.py is Python code" in printed.err) == (
            True,
            True,
        )
        assert "market days" in printed.out
    (here / "rule.py").write_text(f"{MARKS}def price(")
    assert "SyntaxError" in unravel("compare theirs.toml --dry-run", status=2).err
    assert not (here / "ran").exists()


def test_all_python_files_are_announced_before_one_runs_even_when_quiet(unravel, here, with_code):
    before, _ = unravel("compare theirs.toml --quiet --workers 1 --out out").err.split("running", 1)
    announced = [line.split(": ")[-1] for line in before.splitlines() if "theirs.toml names Python" in line]
    assert announced == [str(here / "rule.py"), str(here / "own.py")]


def test_a_mix_that_is_also_a_files_name_hides_no_python_file(unravel, here, with_code):
    (here / "sent").mkdir()
    (here / "sent/own.py+threshold").touch()
    (here / "sent/study.toml").write_text('agents = "own.py+threshold"')
    assert "rename that file" in unravel("compare sent/study.toml --dry-run", status=2).err
    assert not (here / "ran").exists()


def formulas(folder):
    """The cells that a spreadsheet would compute, whichever sign it splits on. All of ours hold a 7."""
    for path in Path(folder).glob("*.csv"):
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=delimiter)
            cells = (cell.strip() for row in rows for cell in row)
            yield from (cell for cell in cells if cell.startswith(("=7", "+7", "-7+", "@SUM")))


def test_names_stay_text_however_a_spreadsheet_splits(unravel, here):
    names = ["gas;=7+7;", 'a,b;"+7+7', "c;-7+7; @SUM(7)", "=7;'=7"]
    case = two_blocks()
    units = [
        replace(unit, name=name, owner=f"o;{name}") for unit, name in zip(case.units, names, strict=True)
    ]
    case = replace(case, name="case;=7", units=units, notes=["a\t=7\n=7"], availability={names[0]: [60.0]})
    for out in ("odd.json", "odd.xlsx", "odd"):
        write_case(case, out)
        back = read_case(out)
        assert [(unit.name, unit.owner) for unit in back.units] == [(name, f"o;{name}") for name in names]
        assert (back.name, back.notes[0]) == (case.name, case.notes[0])
    unravel("simulate odd --days 1 --out out")
    unravel("export out --out csv")
    assert [*formulas("odd"), *formulas("csv")] == []
    assert "gas;'=7+7;" in set(pd.read_csv("csv/participants.csv").participant)
    pd.read_parquet("out/participants.parquet").to_csv("out/unguarded.csv")
    assert "=7+7" in formulas("out")


def test_any_name_comes_back_from_behind_its_apostrophes():
    rng = random.Random(0)
    for _ in range(5_000):
        name = "".join(rng.choices("a;\t\n'\" =-", k=rng.randint(1, 7)))
        assert unescaped(escaped(name)) == name
    assert unescaped("a;'=b") == "a;'=b"


@pytest.mark.parametrize(
    ("rows", "value"), [(20_000_000, None), (10_000, "x" * 100_000)], ids=["rows", "texts"]
)
def test_a_small_table_that_unpacks_to_too_much_is_refused(unravel, rows, value):
    path = Path("results/days.parquet")
    column = pa.DictionaryArray.from_arrays(pa.repeat(0, rows), [value]) if value else pa.nulls(rows)
    table = pa.table({"case": column, "rule": column})
    pq.write_table(table, path, compression="zstd", store_schema=False, row_group_size=rows)
    rewrite("results", tables=rewrite("results")["tables"] | {path.name: file_digest(path)})
    assert "far more than a study's table of that size" in unravel("report results", status=2).err


def test_a_journal_entry_that_inflates_to_too_much_counts_as_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "MOST_BYTES", 1000)
    with closing(journal.Journal(tmp_path)) as entries:
        entries.update(large=bytes(1001), small=bytes(999))
        assert (entries.get("large"), entries["small"]) == (None, bytes(999))
