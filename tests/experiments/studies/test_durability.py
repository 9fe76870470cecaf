"""Whatever stops a study, the same command ends with the result of an unbroken run."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import psutil
import pytest
from filelock import FileLock

import experiments
from agents import Policy
from experiments.cli import main
from experiments.studies.journal import Journal
from market import Cluster, write_case
from tests.cases import two_blocks

STUDY = (
    "compare case.json --rules watched.py --seeds 2 --train-days 20 --days 5 --audit-days 0 --agents bandit"
)
UNRAVEL = [sys.executable, "-m", "experiments"]


def auctions(log):
    count = len(log.read_text().split())
    log.unlink()
    return count


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_ctrl_c_during_ppo_training(unravel, here, watched_rule, assert_same):
    study = f"{STUDY} --agents ppo --seeds 1 --workers 1"
    unravel(f"{study} --out whole")
    needed = auctions(watched_rule)
    (here / "trap").write_text("25 raise KeyboardInterrupt")
    unravel(f"{study} --out broken", status=130)
    assert "0 of 1 runs done" in unravel("report broken", status=2).err
    assert "resuming" in unravel(f"{study} --out broken").err
    assert auctions(watched_rule) == needed + 1
    assert_same("whole", "broken")


def test_kill_9_takes_the_workers_along_and_loses_no_auction(unravel, here, watched_rule, assert_same):
    unravel(f"{STUDY} --workers 1 --out whole")
    needed = auctions(watched_rule)
    (here / "trap").write_text("20 time.sleep(100)")
    with subprocess.Popen([*UNRAVEL, *f"{STUDY} --workers 2 --out broken --quiet".split()]) as command:
        try:
            wait_for(lambda: not (here / "trap").exists())
            assert "another process" in unravel(f"{STUDY} --out broken", status=2).err
        finally:
            command.send_signal(signal.SIGKILL)
    workers = set(map(int, watched_rule.read_text().split()))
    wait_for(lambda: not any(map(running, workers)), seconds=20)
    unravel(f"{STUDY} --workers 1 --out broken")
    # Each of the two loses at most the questions that it was asking of one day.
    assert auctions(watched_rule) <= needed + 2 * 12 < 1.5 * needed
    assert_same("whole", "broken")


def test_two_workers_equal_one_even_if_one_dies(unravel, here, watched_rule, assert_same):
    unravel(f"{STUDY} --workers 1 --out one")
    watched_rule.unlink()
    (here / "trap").write_text("20 os.kill(os.getpid(), signal.SIGKILL)")
    unravel(f"{STUDY} --workers 2 --out two")
    assert len(set(watched_rule.read_text().split()) - {str(os.getpid())}) >= 2
    assert not (here / "trap").exists()
    assert_same("one", "two")


@pytest.mark.parametrize("room", [60_000, 3_000_000], ids=["in the journal", "in the report"])
def test_a_full_disk(unravel, watched_rule, assert_same, room):
    resource = pytest.importorskip("resource")
    unravel(f"{STUDY} --workers 1 --out whole")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        error = unravel(f"{STUDY} --workers 1 --out full", status=1).err
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert "unravel: full" in error
    unravel(f"{STUDY} --workers 1 --out full")
    assert_same("whole", "full")


def test_a_failed_run_is_listed_and_replayed_and_stops_no_other(
    unravel, here, watched_rule, assert_same, monkeypatch
):
    study = "compare study.toml --rules watched.py,chp --audit-days 0 --workers 1"
    unravel(f"{study} --out whole")
    watched_rule.unlink()
    (here / "trap").write_text("2 raise ZeroDivisionError('slip')")
    printed = unravel(f"{study} --out out", status=1).out
    assert "1 of 4 runs failed" in printed and "ZeroDivisionError: slip" in printed
    assert "ZeroDivisionError: slip" in (here / "out/report.html").read_text()
    assert len(experiments.open_results("out").days) == 3 * 2 * 3

    (failure,) = (here / "out/failures").iterdir()
    monkeypatch.chdir(failure)
    replay = " ".join(shlex.split((failure / "replay.txt").read_text())[1:])
    assert json.loads(unravel(f"{replay} --json").out)["cost"] == 2200
    monkeypatch.chdir(here)
    # A run whose part is damaged meanwhile is done again.
    next((here / "out/unfinished").glob("*/done/own/days.parquet")).write_bytes(b"PAR1")
    unravel(f"{study} --out out")
    assert_same("whole", "out")


def test_a_failure_in_the_audit_is_replayed_with_the_deviation_and_its_start(
    unravel, here, watched_rule, monkeypatch
):
    study = "compare case.json --rules watched.py --agents truthful --noise 0 --days 1 --seeds 1 --workers 1"
    unravel(f"{study} --audit-days 1 --out whole")
    (here / "trap").write_text(f"{auctions(watched_rule)} raise ZeroDivisionError('slip')")
    unravel(f"{study} --audit-days 1 --out out", status=1)
    (failure,) = (here / "out/failures").iterdir()
    offers = json.loads((failure / "offers.json").read_text())
    assert len(offers["units"]) == 1
    assert offers["start"]["block1"] == [1]
    monkeypatch.chdir(failure)
    unravel(" ".join(shlex.split((failure / "replay.txt").read_text())[1:]))


def test_finished_results_are_not_run_again(unravel, watched_rule):
    unravel("simulate case.json --rule watched.py --days 2 --out out")
    watched_rule.unlink()
    assert "already" in unravel("simulate case.json --rule watched.py --days 2 --out out").err
    assert not watched_rule.exists()


def test_other_folders_are_refused_and_left_alone(unravel, here, watched_rule):
    line = "simulate case.json --rule watched.py --days 2 --out out"
    unravel(line)
    before = {path: path.read_bytes() for path in (here / "out").iterdir()}
    assert "days is 2 there and 3 here" in unravel(f"{line} --days 3", status=2).err
    with FileLock(here / "out/.lock"):
        assert "another process" in unravel(line, status=2).err
    (here / "watched.py").write_text("from market.pricing.rules.chp import price")
    assert "watched.py has changed" in unravel(line, status=2).err
    (here / "case.json").write_text((here / "case.json").read_text().replace("120.0", "121.0"))
    assert "two-blocks has changed" in unravel(line, status=2).err
    assert {path: path.read_bytes() for path in (here / "out").iterdir()} == before
    assert "holds other files" in unravel(f"{line} --out .", status=2).err
    assert "it is a file" in unravel(f"{line} --out case.json", status=2).err


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("manifest.json", b'"version": 1', b'"version": 99', "newer Unravel"),
        ("manifest.json", b'"days": 3', b'"days": 4', "damaged, or was edited"),
        ("manifest.json", b"}", b"", "manifest.json: it is damaged"),
        ("prices.parquet", b"PAR1", b"PAR0", "prices.parquet: it is damaged"),
    ],
)
def test_newer_or_damaged_results(unravel, here, file, old, new, message):
    path = here / "results" / file
    path.write_bytes(path.read_bytes().replace(old, new))
    assert message in unravel("report results", status=2).err


def test_a_damaged_journal_is_begun_again(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        journal["day"] = b"outcome"
    with closing(Journal(tmp_path)) as journal:
        assert dict(journal) == {"day": b"outcome"}
    (tmp_path / "journal.sqlite").write_bytes(b"noise" * 1000)
    with closing(Journal(tmp_path)) as journal:
        journal["next"] = b"outcome"
        assert list(journal) == ["next"]


def test_the_stored_samples_of_each_format_still_read(here):
    """The samples are as the first release wrote them: never write them again."""
    summary = experiments.open_results("results").summary().set_index(["rule", "agents", "measure"])
    assert summary.loc[("mp", "self-schedule", "true_cost"), "effect"] == pytest.approx(100)
    assert main(["report", "results"]) == 0
    results = experiments.simulate(
        "case.json", agents=Policy.load("policy"), learners="block2", noise=0, days=1, out="out"
    )
    assert list(results.days.true_cost) == pytest.approx([2100, 2200])


def test_a_file_that_failed_every_run_can_be_mended(unravel, here):
    line = "simulate case.json --rule own.py --days 1 --out out"
    (here / "own.py").write_text("def price(clearing):\n    return slip")
    unravel(line, status=1)
    (here / "own.py").write_text("from market.pricing.rules.mp import price")
    unravel(line)
    assert not (here / "out/failures").exists()


def test_a_day_that_its_data_fail_is_saved_too(unravel, here):
    case = replace(two_blocks(), clusters=[Cluster("north", ("block1",), min_online=1)], demand=[[120, 120]])
    write_case(replace(case, availability={"block1": [50, 0]}), here / "bad.json")
    unravel("simulate bad.json --days 1 --out out", status=1)
    (failure,) = (here / "out/failures").iterdir()
    assert "north" in unravel(f"clear {failure}/case.json", status=2).err
