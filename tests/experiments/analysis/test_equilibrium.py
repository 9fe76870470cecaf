"""What a study says of equilibrium."""

import numpy as np
import pandas as pd
import pytest

import experiments
from benchmarks.games import entry
from experiments.analysis import equilibrium
from experiments.analysis.brief.answer import topics
from experiments.analysis.brief.facts import briefs_of


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The reference, beside four blocks that all self-schedule."""
    settings = {"rules": "mp", "noise": 0, "days": 4, "seeds": 2, "workers": 1, "progress": False}
    agents = ["best-response", "self-schedule"]
    return experiments.compare(entry(), agents=agents, out=tmp_path_factory.mktemp("entry"), **settings)


def test_regret_has_a_row_for_each_unit_of_the_benchmark_and_of_each_outcome(results):
    regret = pd.read_parquet(results.folder / "regret.parquet")
    assert {"participant", "regret", "low", "high", "placebo", "deviation"} <= set(regret)
    assert regret.groupby("agents").size().tolist() == [12, 12, 12]
    truthful = regret.query("agents == 'truthful' and seed == 0")
    assert truthful["regret"].tolist() == pytest.approx([0, 0, 0, 0, 1297.5, 1197.5])


def test_the_funnel_of_entry(results):
    row = results.funnel().set_index("agents").loc["best-response"]
    stages = row[["loc", "unpaid", "wants_more", "gain_with_hindsight", "expected_gain", "extra_cost"]]
    assert stages.tolist() == pytest.approx([2500, 2500, 2500, 2500, 2495, 400])
    assert (row["regret_left"], row["status"]) == (0, "at equilibrium")


def test_nothing_is_claimed_of_an_outcome_that_is_no_equilibrium(results):
    settled, others = (topics(brief)["How sure this is"] for brief in briefs_of(results))
    assert "(an equilibrium)" in settled and "(an equilibrium)" not in others
    assert "not the rule" in others or "not known whether they could gain more" in others
    assert " ".join(str(results).split()).count("the effects describe these agents and not the rule") == 1


@pytest.mark.parametrize(
    ("left", "placebo", "status"),
    [
        ([9, 9, 9, 9], 0, "at equilibrium"),
        ([30, 31, 29, 30], 0, "not at equilibrium"),
        ([30, 31, 29, 30], 32, "at equilibrium"),
        ([300, -350, 200, -200], 0, "undecided"),
        ([100, 100, 100, 100], [0, 0, 0, 300], "undecided"),
        ([300, -250, 200, -130], 0, "undecided"),
    ],
)
def test_the_status(left, placebo, status):
    index = pd.MultiIndex.from_product([[0], range(4)], names=["seed", "day"])
    own = pd.DataFrame({"gain": left, "placebo": placebo}, index)
    truthful = pd.DataFrame({"gain": np.array([100.0, 101, 99, 100]), "placebo": 0}, index)
    assert equilibrium.distance(own, truthful, cost=1e4).status == status
