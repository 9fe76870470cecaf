"""The studies behind the findings: their cases, and that their tables say what the product says."""

import shutil

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.studies.planning.values import study_of
from findings import summary
from findings.__main__ import main
from findings.cases import joined_at_midnight, scaled
from findings.pooling import outcomes, predictors
from findings.replay import displaced, movers
from findings.study import STUDIES, Study, names
from market import Case, read_case
from sim import Market, Settings
from tests.cases import two_blocks


def planned(keys):
    return study_of("compare", {key: value for key, value in keys.items() if key != "case"})


@pytest.mark.parametrize("name", names())
def test_a_study_is_valid_and_its_table_is_of_just_its_runs(name):
    arms = {arm: planned(keys) for arm, keys in Study.named(name).arms.items()}
    runs = {(arm, rule, seed) for arm, each in arms.items() for rule in each.rules for seed in each.seeds}
    path = STUDIES.parent / "tables" / f"{name}.csv"
    assert set(pd.read_csv(path)[["arm", "rule", "seed"]].itertuples(index=False, name=None)) == runs


def test_one_command_runs_a_study_and_draws_it(tmp_path, monkeypatch, capsys):
    text = 'question = "Why?"\n[all]\ncase = "scaled:1"\nrules = "mp"\nagents = "threshold"\nseeds = 1\n'
    (tmp_path / "small.toml").write_text(text + "days = 1\nperiods = 2\n")
    monkeypatch.setattr("findings.study.STUDIES", tmp_path)
    main(["small", "--out", str(tmp_path), "--work", str(tmp_path / "work"), "--workers", "1"])
    printed = capsys.readouterr().out
    drawn = (tmp_path / "figures/small.svg").read_text("utf-8")
    shutil.rmtree(tmp_path / "work")
    main(["small", "--out", str(tmp_path), "--draw"])
    assert capsys.readouterr().out == printed
    assert "| `mp` |" in printed
    assert "wants more" in drawn
    assert (tmp_path / "figures/small.svg").read_text("utf-8") == drawn


def test_kinds_of_action_are_kept_without_regret(tmp_path):
    keys = {"actions": "all", "regret_days": 0, "seeds": 1, "days": 1, "noise": 0, "workers": 1}
    results = experiments.compare(two_blocks(), rules="mp", agents="best-response", out=tmp_path, **keys)
    (extra_cost,) = summary.runs(results)["extra_cost"]
    assert summary.kinds(results)["extra_cost"].sum() == pytest.approx(extra_cost)


def test_what_predicts_a_gain():
    parts = {"loc": [30, 20, 10], "unpaid": [1, 2, 6], "wants_more": [0, 2, 4], "expected_gain": [0, 1, 2]}
    found = predictors(pd.DataFrame(parts).assign(rule="mp")).loc["mp"]
    assert found["rank correlation"].tolist() == pytest.approx([-1, 1, 1])
    assert found.loc["wants_more", "slope"] == pytest.approx(0.5)


def test_the_tables_agree_with_the_report(tmp_path):
    results = experiments.compare(
        two_blocks(), rules=["mp", "chp"], agents="best-response", seeds=3, days=4, out=tmp_path, workers=1
    )
    pooled = list(outcomes(summary.runs(results).assign(arm="only"), False))
    costs = results.summary().query("measure == 'true_cost' and agents != 'truthful'")
    for outcome, stages, cost in zip(pooled, results.funnel().itertuples(), costs.itertuples(), strict=True):
        assert outcome.rule == stages.rule
        for name in ("LOC", "unpaid", "wants more", "gain with hindsight", "expected gain", "regret left"):
            assert outcome.cells[name].value == pytest.approx(getattr(stages, name.lower().replace(" ", "_")))
        assert outcome.cells["extra cost"].interval == pytest.approx((cost.effect_low, cost.effect_high))
    assert pooled[0].cells["extra cost"].value > 0
    units = summary.units(results).groupby("rule")["loc"].sum()
    assert units["mp"] == pytest.approx(pooled[0].cells["LOC"].value)


def test_a_replay_tells_two_blocks():
    market = Market(two_blocks(), "best-response", Settings(noise=0))
    market.step()
    assert movers(market).loc["block2", ["MWh", "MWh at cost", "gain"]].tolist() == pytest.approx(
        [50, 0, 1400]
    )
    assert displaced(market).iloc[[0, -1]].to_dict() == pytest.approx({"block1": -50, "block2": 50})


def test_joining_keeps_a_days_energy_and_a_day_that_needs_none():
    units = two_blocks().units
    (load,) = joined_at_midnight(Case(demand=[100, 90, 80, 70, 60], units=units)).demand
    assert load == pytest.approx([85, 82.5, 80, 77.5, 75])
    assert joined_at_midnight(Case(demand=[60, 80, 70], units=units)).demand.tolist() == [[60, 80, 70]]


def test_a_scaled_fleet_holds_the_smaller_and_keeps_its_margin():
    demo = read_case("demo")
    small, large = scaled(demo, 2), scaled(demo, 4)
    assert [unit.curve for unit in large.units[:40]] == [unit.curve for unit in small.units]
    assert sum(unit.maximum for unit in large.units) == 4 * sum(unit.maximum for unit in demo.units)
    assert np.array_equal(large.demand, 4 * demo.demand)
    assert len({unit.curve for unit in large.units}) == 80
