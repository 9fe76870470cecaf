import datetime
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import experiments
from agents import Policy
from experiments.analysis.measures import MEASURES
from experiments.results import parts
from market import InputError, Product, read_case
from tests.cases import two_blocks


def test_two_blocks_give_the_known_answer(unravel):
    printed = unravel("compare study.toml --workers 1 --out out")
    days = pd.read_parquet("out/days.parquet")
    assert len(days) == 2 * 2 * 2 * 3
    assert not days.duplicated(["rule", "agents", "seed", "day"]).any()
    mp = days[days.rule == "mp"].groupby("agents")[["true_cost", "benchmark_cost", "displacing_share"]].mean()
    assert list(mp.loc["truthful"]) == pytest.approx([2100, 2100, 0])
    assert list(mp.loc["self-schedule"]) == pytest.approx([2200, 2100, 50 / 120])
    assert "+4.76%" in printed.out and "runs" in printed.err

    results, one = experiments.open_results("out"), {"rule": "mp", "seed": 1, "day": 0}
    dispatch = results.table("dispatch", agents="self-schedule", **one).set_index("participant")
    assert dispatch.power.to_dict() == pytest.approx({"base": 60, "peak": 10, "block1": 0, "block2": 50})
    block2 = results.table("participants", participant="block2", **one).set_index("agents")
    assert block2["mode"].to_dict() == {"truthful": "economic", "self-schedule": "self-schedule"}
    assert (block2.loc["truthful", "loc"], block2.loc["self-schedule", "profit"]) == pytest.approx(
        (1400, 1400)
    )
    prices = results.table("prices", agents="truthful").groupby("rule").price.mean()
    assert prices.to_dict() == pytest.approx({"mp": 50, "chp": 22})
    gains = results.table("audit", agents="truthful", participant="block2").groupby("rule").gain.mean()
    assert gains.to_dict() == pytest.approx({"mp": 1400, "chp": 0})
    assert set(results.summary().measure) == set(MEASURES)


@pytest.mark.parametrize("agents", ["truthful", "truthful,threshold,bandit"])
def test_the_benchmark_is_there_once(unravel, agents):
    unravel(
        f"compare case.json --rules mp --agents {agents} --seeds 1 --days 2 --train-days 2 --workers 1"
        " --out out"
    )
    counts = pd.read_parquet("out/days.parquet").agents.value_counts()
    assert counts.to_dict() == dict.fromkeys(agents.split(","), 2)


def test_a_trained_folder_is_accepted_as_agents(unravel):
    unravel("train case.json --algorithm a2c --days 100 --learners block2 --out trained")
    assert Policy.load("trained").about["algorithm"] == "a2c"
    assert Policy.load("trained/checkpoints/day-000100").about["days"] == 100
    assert len(pd.read_parquet("trained/curves.parquet")) == 100
    unravel("simulate case.json --agents trained --days 2 --out out")
    assert set(pd.read_parquet("out/days.parquet").agents) == {"trained", "truthful"}
    assert "it holds a policy" in unravel("report trained", status=2).err


def test_the_bandit_learns_during_a_simulation(here):
    results = experiments.simulate(
        "case.json", "mp", "bandit", days=80, noise=0, learners=["block2"], out="out"
    )
    late = results.days.query("agents == 'bandit' and day >= 60")
    assert late.displacing_share.mean() > 0.2


def test_scarcity_is_reported_by_period_and_place(here):
    case = replace(read_case("case.json"), demand=[100, 300], products=[Product("spin", [0, 5])])
    results = experiments.simulate(case, days=2, noise=0, out="out")
    found = results.table("scarcity", day=1)[["period", "kind", "place", "power"]].to_numpy().tolist()
    assert found == [[2, "unserved", "system", 40], [2, "missing_reserve", "spin", 5]]
    for text in (str(results), (here / "out/report.html").read_text()):
        assert "period 2: 40 MW of load unserved at system" in text


def test_days_above_the_asked_gap_are_said(here):
    results = experiments.open_results("results")
    assert "stopped above" not in str(results)
    results.days.loc[0, "gap"] = 0.02
    assert "On 1 of 24 days the solver stopped above the optimality gap of 0.001" in str(results)


def test_chunks_do_not_change_the_tables(here, monkeypatch, assert_same):
    experiments.simulate("case.json", agents="threshold", days=7, out="whole")
    monkeypatch.setattr(parts, "CHUNK_ROWS", 6)
    monkeypatch.setattr(parts, "CHUNK_DAYS", 3)
    experiments.simulate("case.json", agents="threshold", days=7, out="chunked")
    assert_same("whole", "chunked")


def test_export_keeps_a_formula_as_text(unravel, here):
    (here / "odd.json").write_text((here / "case.json").read_text().replace('"peak"', '"=1+1"'))
    unravel("simulate odd.json --days 2 --out out")
    unravel("export out --out csv")
    exported, stored = pd.read_csv("csv/participants.csv"), pd.read_parquet("out/participants.parquet")
    assert set(exported.participant) == {"base", "'=1+1", "block1", "block2"}
    assert list(exported.profit) == pytest.approx(list(stored.profit), rel=1e-14)
    assert "place" in pd.read_csv("csv/scarcity.csv")


def test_a_start_among_the_offers_is_kept_only_within_the_gap(unravel, here):
    start = {"base": [1], "peak": [1], "block2": [1]}
    document = {"format": "unravel-offers", "version": 1, "units": {}, "start": start}
    (here / "start.json").write_text(json.dumps(document))
    line = "clear case.json --rules mp --offers start.json --json"
    assert [json.loads(unravel(f"{line} --gap {gap}").out)["cost"] for gap in (0.5, 0)] == [2200, 2100]
    for wrong, message in [({"block2": [2]}, "0 or 1"), ({"blok2": [1]}, "block2"), ([1], "by unit name")]:
        (here / "start.json").write_text(json.dumps(document | {"start": wrong}))
        assert message in unravel(line, status=2).err


def test_clear_takes_offers(unravel, here):
    assert json.loads(unravel("clear case.json --rules mp --offers offers.json --json").out)["cost"] == 2200
    text = (here / "offers.json").read_text()
    for old, new, message in [
        ("block2", "blok2", "did you mean 'block2'"),
        ("[50]", "[50, 50]", "each of the 1 periods"),
        ("[50]", "[70]", "must be 50 to 50 MW"),
        ("[50]", "[NaN]", "numbers only"),
        ('"version": 1', '"version": 99', "newer Unravel"),
    ]:
        (here / "bad.json").write_text(text.replace(old, new))
        assert message in unravel("clear case.json --offers bad.json", status=2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate case.json --agents ppo", "unravel train"),
        ("simulate case.json --noise 0,0.1", "takes one value"),
        ("simulate case.json --days 0", "days must be at least 1"),
        ("train case.json --algorithm sac", "there is ppo, a2c, dqn"),
        ("compare case.json --train-days 0", "train_days must be at least 1"),
        ("compare case.json --learners 0%", "no unit that could learn"),
        ("compare case.json --workers 0", "at least 1"),
        ("compare case.json --periods 5", "cannot keep 5 periods"),
        ("compare case.json --solver nothing", "nothing"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(unravel, here, line, message):
    assert message in unravel(f"{line} --out out", status=2).err
    assert not (here / "out").exists()


def test_a_missing_extra_says_what_to_install(here, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"unravel-market\[cluster\]"):
        experiments.compare("study.toml", scheduler="tcp://127.0.0.1:1", out="out")
    with pytest.raises(InputError, match=r"unravel-market\[figures\]"):
        experiments.open_results("results").export("csv", figures="svg")


def test_help_and_clear_load_neither_torch_nor_pandas(here):
    script = (
        "import sys; from experiments.cli import main; assert main(['clear', 'case.json']) == 0; "
        "assert not {'torch', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rules aic:recovery=hours", "recovery must be"),
        ("--lookahead 200", "at most a week"),
        ("--solver nonesuch", "not installed"),
        ("--agents bandit:explore=15", "from 0 to 1"),
        ("--agents ppo@block1 --learners block2", "none of the learners"),
    ],
)
def test_a_dry_run_finds_what_would_fail_or_void_every_run(unravel, flags, message):
    assert message in unravel(f"compare case.json --dry-run {flags}", status=2).err


def test_export_replaces_its_own_tables_and_no_others(unravel, here):
    unravel("export results --out mine")
    unravel("export results --out mine")
    (here / "mine/prices.csv").write_text("hour,price\n1,40\n")
    assert "prices.csv: it exists" in unravel("export results --out mine", status=2).err
    assert (here / "mine/prices.csv").read_text() == "hour,price\n1,40\n"


def test_a_tilde_is_the_home_folder_and_filters_take_the_columns_type(here, monkeypatch):
    monkeypatch.setenv("HOME", str(here / "home"))
    results = experiments.open_results("results")
    assert results.export("~/csv")[0].parent == here / "home/csv"
    assert results.report("~/page.html") == here / "home/page.html"
    Policy.load("policy").save("~/policy")
    assert Policy.load("~/policy").files() == Policy.load("home/policy").files()
    assert len(results.table("days", seed="0")) == len(results.table("days", seed=0)) > 0
    with pytest.raises(InputError, match="seed takes one value"):
        results.table("days", seed=[0, 1])


def test_training_on_the_evaluated_dates_is_refused_or_cautioned(here):
    case = two_blocks().map_series(lambda series: np.repeat(series, 96, axis=-1))
    case, quiet = replace(case, start=datetime.date(2020, 1, 1)), {"progress": False, "noise": 0}
    with pytest.raises(InputError, match="none to train on"):
        experiments.train(case, days=1, held_out=4, **quiet)
    study = {"rules": "mp", "agents": "bandit", "train_days": 1, "days": 2, "seeds": 1, "audit_days": 0}
    assert "repeat those of training" in str(
        experiments.compare(case, periods=48, out="out", **study, **quiet)
    )
