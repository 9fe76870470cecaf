"""The certificates in a results folder, and its days cleared again."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import experiments
from market import InputError, SolverError
from tests.cases import trap
from tests.generated import random_case, with_varying_offers

QUIET = {"workers": 1, "progress": False}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    out = tmp_path_factory.mktemp("trap")
    settings = {"rules": "mp,chp", "noise": 0, "days": 2, "seeds": 2, "friction": 0}
    return experiments.compare(trap(), agents="equilibrium", out=out, **settings, **QUIET)


def test_each_day_and_its_truthful_twin_have_a_certificate(results):
    table = pd.read_parquet(results.folder / "certificate.parquet")
    assert table.groupby(["rule", "agents", "seed", "day"]).size().tolist() == [1] * 16
    assert (table["tried"] > 0).all()
    by_side = table.query("rule == 'mp'").groupby("agents")
    assert by_side["verdict"].unique().map(list).to_dict() == {
        "equilibrium": ["equilibrium"],
        "truthful": ["not an equilibrium"],
    }
    assert by_side["largest_gain"].mean().tolist() == pytest.approx([0, 9000])
    assert results.funnel().set_index("rule").loc["mp", "status"] == "at equilibrium"


def test_one_groups_certificate_says_nothing_of_a_mixed_population(tmp_path):
    settings = {"rules": "mp", "noise": 0, "days": 1, "seeds": 1, "regret_days": 0, "audit_days": 0}
    agents = "equilibrium@idle0+threshold"
    mixed = experiments.compare(trap(), agents=agents, out=tmp_path, **settings, **QUIET)
    assert set(mixed.certificate["verdict"]) == {"equilibrium"}
    assert mixed.funnel()["status"].item() != "at equilibrium"


def test_the_truthful_market_keeps_its_regret_when_the_equilibrium_is_named_first(tmp_path):
    settings = {"rules": "mp", "noise": 0, "days": 2, "seeds": 1, "friction": 0}
    found = experiments.compare(trap(), agents="equilibrium,threshold", out=tmp_path, **settings, **QUIET)
    assert found.table("regret", agents="truthful")["regret"].max() == pytest.approx(9000)
    assert len(found.table("days", agents="truthful")) == 2


def test_a_replay_has_the_day_and_its_truthful_twin(results):
    day = results.replay(day=1, rule="mp", seed=0)
    assert (day.prices.energy.item(), day.truthful.prices.energy.item()) == pytest.approx((100, 10))
    assert day.books.profit[3] == pytest.approx(1000)
    assert day.clearing.offers.deviates.sum() == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"day": 0}, "4 runs have that day; choose among rule: mp, chp; seed: 0, 1"),
        ({"day": 2, "rule": "mp"}, "it has no day 2, rule 'mp'"),
        ({"rules": "mp"}, "no column 'rules'"),
    ],
)
def test_keys_that_choose_no_one_day_get_the_choices(results, keys, message):
    with pytest.raises(InputError, match=message):
        results.replay(**keys)


@pytest.mark.parametrize("seed", range(4))
def test_every_recorded_day_comes_out_again_to_the_cent(tmp_path, seed):
    case = random_case(seed, extended=True, network=seed % 2 == 0)
    case = with_varying_offers(case, seed) if seed in (0, 1) else case
    settings = {"rules": "aic", "actions": "all", "days": 3, "seeds": 1, "train_days": 2, "periods": 4}
    quick = {"regret_days": 0, "audit_days": 0, "reward": "benchmark", "mitigation": "screen"}
    agents = "threshold:share=0@50%+markup:energy=0.3"
    experiments.compare(case, agents=agents, out=tmp_path / "first", **settings, **quick, **QUIET)
    results = experiments.open_results(shutil.move(tmp_path / "first", tmp_path / "moved"))
    for (who, number), rows in results.table("participants").groupby(["agents", "day"]):
        day = results.replay(day=number, agents=who)
        for name in ("profit", "uplift", "loc"):
            assert getattr(day.books, name) == pytest.approx(rows[name].to_numpy(), abs=0.005)
        prices = results.table("prices", agents=who, day=number)["price"]
        assert np.allclose(day.prices.energy[:, :4].T.ravel(), prices)


def test_a_rule_in_python_runs_only_if_it_is_named_and_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "import market\ndef price(clearing):\n    return market.price(clearing, '{}')\n"
    (tmp_path / "own.py").write_text(source.format("mp"))
    case = replace(trap(), name="own rule")
    results = experiments.simulate(case, "own.py", days=1, noise=0, out="out", progress=False)
    with pytest.raises(InputError, match="name it as the rule"):
        results.replay()
    assert results.replay(rule="own.py").prices.energy.item() == pytest.approx(10)
    (tmp_path / "own.py").write_text(source.format("chp"))
    with pytest.raises(SolverError, match="does not replay as it was recorded"):
        results.replay(rule="own.py")
