"""A study of sampled dates: which dates, extending it, and its time."""

import datetime
import json
import re
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.results import folder
from experiments.studies.planning.dates import spread_order
from experiments.studies.planning.file import load_study
from experiments.studies.planning.plan import make_plan
from experiments.studies.planning.run import Advanced, Ended
from experiments.studies.progress import Progress
from experiments.studies.timing import TimeLimit, Timings
from market import write_case
from tests.experiments.years import START, small_year

STUDY = "compare year.json --rules watched.py,chp --agents threshold --periods 1 --workers 1"


@pytest.fixture
def year(here):
    write_case(small_year(), here / "year.json")


def load_of(days):
    load = np.random.default_rng(0).normal(size=days)
    return {START + datetime.timedelta(day): value for day, value in enumerate(load)}


@pytest.mark.parametrize("seed", range(3))
def test_the_first_dates_are_spread_over_seasons_and_load_levels(seed):
    load = load_of(365)
    order = spread_order(load, seed)
    assert sorted(order) == list(load)
    assert {(date.month - 1) // 3 for date in order[:4]} == {0, 1, 2, 3}
    series = pd.Series(load)
    rank = series.groupby([date.month for date in load]).rank(pct=True)
    for count in (12, 24, 36, 100):
        by_month = Counter(date.month for date in order[:count]).values()
        assert len(by_month) == 12 and max(by_month) - min(by_month) <= 1
        by_quartile = np.histogram(rank[order[:count]], 4, (0, 1))[0]
        assert np.abs(by_quartile - count / 4).max() <= 1.5 + count / 30


def test_a_month_that_is_partly_there_is_sampled_in_proportion():
    assert sum(date.month == 2 for date in spread_order(load_of(31 + 7))[:11]) in (2, 3)


def test_each_date_is_a_run_of_its_own_on_the_same_dates_under_every_rule(unravel, year, watched_rule):
    unravel(f"{STUDY} --dates 3 --out out")
    days = experiments.open_results("out").days
    assert set(days["seed"]) == set(days["noise"]) == {0}
    dates = days.groupby(["rule", "agents"])["date"].agg(tuple)
    assert len(dates) == 4 and dates.nunique() == 1 and len(set(dates.iloc[0])) == 3
    last = days.query("rule == 'chp' and agents == 'threshold' and day == 2").iloc[0]
    alone = experiments.simulate(
        "year.json", "chp", "threshold", days=1, periods=1, noise=0, date=last["date"], out="alone"
    )
    assert alone.days["consumer_payment"].iloc[-1] == last["consumer_payment"]


def test_more_dates_extend_a_folder_and_repeat_none(unravel, year, watched_rule, assert_same):
    unravel(f"{STUDY} --dates 4 --out whole")
    needed = len(watched_rule.read_text().split())
    watched_rule.unlink()
    unravel(f"{STUDY} --dates 2 --out out")
    assert "adding to" in unravel(f"{STUDY} --dates 4 --out out").err
    assert "already" in unravel(f"{STUDY} --dates 3 --out out").err
    assert len(watched_rule.read_text().split()) == needed
    assert_same("whole", "out")
    first = experiments.open_results("out").days.query("day == 0")["date"].iloc[0]
    unravel(f"{STUDY} --dates 2030-12-31,{first} --out out")
    days = experiments.open_results("out").days
    assert days.groupby("day")["date"].nunique().tolist() == [1] * 5 and len(days) == 5 * 4
    assert "days is 1 there" in unravel(f"{STUDY} --dates 9 --days 2 --out out", status=2).err


def test_a_kill_while_the_tables_are_extended_loses_nothing(
    unravel, year, watched_rule, assert_same, monkeypatch
):
    unravel(f"{STUDY} --dates 2 --out whole")
    unravel(f"{STUDY} --dates 1 --out out")
    join = folder.join

    def killed(parts, target):
        join(parts, target)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(folder, "join", killed)
        unravel(f"{STUDY} --dates 2 --out out", status=130)
    watched_rule.unlink()
    unravel(f"{STUDY} --dates 2 --out out")
    assert not watched_rule.exists()
    assert_same("whole", "out")


@pytest.mark.parametrize("replicates", ["--dates 2", "--seeds 2 --days 1 --audit-days 0"])
def test_a_time_limit_stops_between_dates_or_seeds(unravel, year, watched_rule, assert_same, replicates):
    assert "Estimated time" in unravel(f"{STUDY} {replicates} --out whole").err
    unravel(f"{STUDY} {replicates} --time-limit 0 --out out")
    assert len(experiments.open_results("out").days) == 4
    unravel(f"{STUDY} {replicates} --time-limit 0 --out out")
    assert_same("whole", "out")


def test_a_time_limit_lets_begun_dates_end_and_begins_none_that_would_end_late(year, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("experiments.studies.timing.time", SimpleNamespace(monotonic=lambda: now[0]))
    waiting = list(
        make_plan(load_study("year.json", {"rules": "mp,chp", "agents": "truthful", "dates": 9})).runs
    )
    limit = TimeLimit(70, waiting)
    while admitted := limit.admitted(waiting):
        waiting.remove(run := admitted[0])
        limit.begin(run)
        now[0] += 10
        limit.end_run(run.number)
    assert (now[0], len(waiting)) == (60, 12)


def test_learners_are_trained_once_for_all_dates(unravel, year, watched_rule):
    study = "compare year.json --rules watched.py --agents bandit --train-days 10 --periods 1 --workers 1"
    unravel(f"{study} --dates 1 --out out")
    first = len(watched_rule.read_text().split())
    unravel(f"{study} --dates 2 --out out")
    assert len(watched_rule.read_text().split()) - first <= 5 < first
    assert len(experiments.open_results("out").table("curves")) == 10


def test_separate_days_keep_their_dates_and_each_repeats_itself(here):
    (here / "days").mkdir()
    for name, scale in (("2030-01-15", 1.0), ("2030-07-04", 0.5)):
        day = small_year(1)
        write_case(replace(day, start=None, demand=day.demand * scale), here / f"days/{name}.json")
    plan = make_plan(load_study("days", {"dates": "all", "rules": "mp", "agents": "truthful"}))
    assert [run.case.start for run in plan.runs] == [None, None]
    results = experiments.compare("days", dates=5, rules="mp", agents="truthful", workers=1, out="out")
    energy = results.days.set_index(results.days["date"].astype(str))["energy"]
    assert energy["2030-01-15"] == pytest.approx(2 * energy["2030-07-04"])
    assert json.loads((here / "out/manifest.json").read_text())["cases"]["small"]["sample"]["separate"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("case.json --dates 3", "no calendar"),
        ("year.json --dates 0", "from 1 to"),
        ("year.json --dates June", "a number of dates, all, or"),
        ("year.json --dates 2031-01-01", "run from 2030-01-01 to 2030-12-31"),
        ("year.json --dates 3 --date 2030-02-01", "not both"),
        ("year.json --dates 3 --periods 48", "at most 24"),
        ("year.json --dates 3 --time-limit soon", "such as 5m"),
    ],
)
def test_bad_dates_and_limits(unravel, here, year, line, message):
    assert message in unravel(f"compare {line} --out out", status=2).err
    assert not (here / "out").exists()


@pytest.mark.parametrize(
    ("text", "dates"),
    [
        ("3", "3"),
        ('"ALL"', "all"),
        ("2030-01-05", "2030-01-05"),
        ('[2030-01-05, "2030-07-01", 2030-01-05]', "2030-01-05,2030-07-01"),
        ('"2030-01-05, 2030-07-01"', "2030-01-05,2030-07-01"),
    ],
)
def test_dates_in_a_study_file(here, text, dates):
    (here / "year.toml").write_text(f"dates = {text}\nseeds = 2")
    study = load_study("year.toml", {})
    assert (str(study.dates), study.days, study.noise, study.seeds) == (dates, 1, (0,), (0, 1))


def test_added_noise_differs_from_date_to_date(here):
    case = replace(small_year(4), demand=np.full(96, 100.0))
    settings = {"rules": "mp", "agents": "truthful", "periods": 1, "workers": 1}
    assert experiments.compare(case, dates=3, noise=0.03, out="out", **settings).days["energy"].nunique() == 3


def test_a_dry_run_lists_the_dates_and_estimates_the_time(unravel, year):
    printed = unravel("compare year.json --rules mp --agents threshold --periods 1 --dates 30 --dry-run").out
    assert len(re.findall(r"2030-\d\d-\d\d", printed)) == 30
    assert re.search(r"Estimated time: the study takes about \d+ second", printed)


def test_the_estimate_counts_every_step_and_the_bar_waits_for_regret(here):
    settings = {
        "rules": "mp",
        "agents": "bandit",
        "seeds": 4,
        "train_days": 100,
        "days": 10,
        "regret_days": 5,
    }
    runs = make_plan(load_study("case.json", settings)).runs
    timings = Timings()
    for days, seconds in ((1, 6.0), (2, 1.0), (101, 25.0), (102, 10.0)):
        timings.add(runs[0], Advanced(1, days, seconds))
    assert "may take longer" in timings.sentence(runs, 2, "it takes")
    timings.add(runs[0], Advanced(1, 111, 80.0))
    assert "about 10 minutes on 2 workers" in timings.sentence(runs, 2, "it takes")

    progress = Progress(runs[:1], runs[:1], 1, shown=True)
    progress(Advanced(1, 110, 1.0))
    assert (progress.bar.n, progress.bar.total) == (110, 115)
    progress(Ended(1))
    assert progress.bar.n == 115
    progress.close()
