"""The experiments on LOC as axes of a study, with `threshold` agents, whose policy is known."""

import numpy as np
import pytest

from benchmarks.games import entry
from experiments import compare

QUICK = {"rules": "mp", "noise": 0, "regret_days": 0, "audit_days": 0, "workers": 1, "progress": False}


def test_the_response_to_being_paid_loc_is_the_slope_through_the_seeds(tmp_path):
    """`block3` has a LOC of 1,300, and a turnover of 2,500. It self-schedules on one of the two days, unless
    it is paid more than half."""
    study = {"agents": "threshold:share=0.26", "learners": "block3", "uplift": "loc:random", "seeds": 8}
    results = compare(entry(), days=2, out=tmp_path / "out", **study, **QUICK)
    own = results.table("participants", participant="block3", agents=study["agents"], day=0)
    shares = own["loc_share"].to_numpy()
    truthful = results.table("participants", participant="block3", agents="truthful", day=0)
    assert truthful["uplift"].to_numpy() == pytest.approx(1300 * shares)
    (row,) = results.loc_response().to_dict("records")
    assert row["response"] == pytest.approx(np.polyfit(shares, 0.5 * (shares < 0.5), 1)[0])
    assert row["low"] < -0.75 < row["high"] < 0  # The slope over all shares from 0 to 1.
    assert f"{100 * row['response']:+.1f}" in results.report().read_text(encoding="utf-8")
    assert results.replay(1, seed=3).books.uplift.sum() > 0


def test_information_is_an_axis_and_the_chart_has_the_loc_that_was_shown(tmp_path):
    study = {"agents": "threshold", "learners": "block1,block3", "information": "true-loc,no-loc", "seeds": 1}
    results = compare(entry(), days=4, out=tmp_path / "out", **study, **QUICK)
    cost = results.days.groupby(["agents", "information"])["true_cost"].mean()
    assert cost["threshold", "true-loc"] > cost["threshold", "no-loc"] == cost["truthful", "true-loc"]
    assert len(cost) == 3
    assert len(results.differences("information"))
    (points,) = results.figures("true LOC")["policy"].panels[0].series
    assert (points.x.tolist(), points.y.tolist()) == ([0, 6], [0, 100])
    assert "policy" not in results.figures("no LOC")


def test_a_study_on_own_profit_has_its_curve_and_says_what_the_learners_knew(tmp_path):
    study = {"agents": "bandit", "reward": "profit", "train_days": 45, "seeds": 1}
    results = compare(entry(), days=1, out=tmp_path / "out", **study, **QUICK)
    curves = [panel.series[0].y for panel in results.figures()["learning"].panels]
    assert [len(curve) for curve in curves] == [23, 23, 3, 3]
    assert np.isfinite(np.concatenate(curves)).all()
    assert "their own profit alone" in results.report().read_text(encoding="utf-8")
