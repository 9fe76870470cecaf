import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis import statistics
from experiments.analysis.headline import headline

SETTING = {
    "case": "c",
    "uplift_policy": "none",
    "noise": 0.0,
    "forecast_error": 0.0,
    "learners": "all",
    "actions": "self-schedule",
}


def days_of(extra, gap=0.0, days=4):
    """`extra` gives, by rule, each seed's rise in cost. Seeds differ far more than that."""
    rows = [
        SETTING
        | {"information": "true-loc"}
        | {"rule": rule, "agents": agents, "hide_loc": False, "seed": seed, "day": day, "gap": gap}
        | {"true_cost": 1000.0 * (1 + seed) + day + rise * acts, "energy": 10.0, "loc": 5.0}
        | {"self_scheduled_share": 0.5 * acts, "displacing_share": 0.1 * acts, "consumer_payment": 9.0}
        for rule, rises in extra.items()
        for seed, rise in enumerate(rises)
        for agents, acts in (("truthful", 0), ("ppo", 1))
        for day in range(days)
    ]
    return pd.DataFrame(rows)


def effect(days, measure="true_cost"):
    return statistics.effects(days).query("agents == 'ppo' and measure == @measure").iloc[0]


def test_the_interval_is_the_paired_t_across_seeds_however_many_days():
    expected = stats.ttest_1samp([10, 12, 17], 0).confidence_interval()
    for days in (1, 50):
        found = effect(days_of({"mp": [10, 12, 17]}, days=days))
        assert (found.effect, found.effect_low, found.effect_high) == pytest.approx((13, *expected))


@pytest.mark.parametrize(
    ("rises", "gap", "verdict"),
    [
        ([10, 11, 12], 0.001, "resolved"),
        ([-10, -11, -12], 0.001, "resolved"),
        ([10, 11, 12], 0.01, "within the solver's gaps"),
        ([10, -5, 40], 0.0, "within the seeds' spread"),
        ([500], 0.0, "one seed"),
        ([0, 0, 0], 0.01, "no difference"),
        ([1e-10, 1e-10, 1e-10], 0.0, "no difference"),
    ],
)
def test_verdicts(rises, gap, verdict):
    days = days_of({"mp": rises}, gap)
    found = effect(days)
    assert (found.verdict, found.resolved) == (verdict, verdict == "resolved")
    assert np.isnan(found.effect_low) == (len(rises) == 1)


def test_harmless_self_scheduling_is_apart():
    assert effect(days_of({"mp": [0, 0]}), "harmless_share").effect == pytest.approx(0.4)


def test_rules_are_paired_on_the_seeds_that_both_have():
    found = statistics.differences(days_of({"mp": [10, 50, 90], "chp": [7, 47]}))
    row = found.query("agents == 'ppo' and measure == 'true_cost'").iloc[0]
    assert (row.rule, row.against, row.difference, row.seeds, row.resolved) == ("chp", "mp", -3, 2, True)


def test_holms_adjustment_by_hand():
    assert statistics.holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_only_the_primary_outcome_escapes_the_correction():
    days = days_of({"mp": [10, 14, 19]})
    days["consumer_payment"] = days["true_cost"]
    cost, payment = effect(days), effect(days, "consumer_payment")
    assert cost.p == payment.p == pytest.approx(stats.ttest_1samp([10, 14, 19], 0).pvalue)
    days["uplift"] = days["true_cost"]
    assert (effect(days).verdict, effect(days, "uplift").verdict) == ("resolved", statistics.WITHIN_CHANCE)


def test_a_null_is_a_bound_that_holds_the_solvers_gap():
    days = days_of({"mp": [10, -5, 4]}, gap=0.001)
    found = effect(days)
    assert found.at_most == pytest.approx(
        stats.ttest_1samp([10, -5, 4], 0).confidence_interval().high + 2, abs=0.01
    )
    assert headline(statistics.effects(days))[0].lines[0].cost_bound == pytest.approx(1.19, abs=0.005)


def test_no_interval_leaves_the_possible_range():
    days = days_of({"mp": [0, 0]})
    days["loc"] = 1000.0 * days["seed"]
    days["self_scheduled_share"] = 0.9 * days["seed"]
    loc, share = effect(days, "loc"), effect(days, "self_scheduled_share")
    assert (loc.low, loc.benchmark_low, share.low, share.high) == (0, 0, 0, 1)
    assert headline(statistics.effects(days))[0].lines[0].cells["LOC when truthful"].spread == "(0 to 6,853)"


def test_a_payment_within_its_spread_over_schedules_is_not_resolved():
    days = days_of({"mp": [10, 10, 10]})
    days["consumer_payment"] = days["true_cost"]
    spread = days.query("agents == 'truthful'")[[*statistics.ARM, "seed", "day"]]
    verdicts = [
        statistics.effects(days, spread.assign(consumer_payment=size))
        .query("agents == 'ppo' and measure == 'consumer_payment'")
        .verdict.item()
        for size in (-5.0, -50.0)
    ]
    assert verdicts == ["resolved", statistics.WITHIN_SCHEDULES]


def test_the_bound_holds_the_gap_of_days_that_kept_the_benchmarks_cost():
    assert effect(days_of({"mp": [0, 0]}, gap=0.001)).at_most == pytest.approx(1.5015)


def test_identical_seeds_are_no_evidence():
    days = days_of({"mp": [10, 10]})
    days["true_cost"] -= 1000.0 * days["seed"]
    found = effect(days)
    assert (found.effect, found.verdict, found.resolved) == (10, "identical replicates", False)
    assert np.isnan([found.low, found.effect_low, found.p]).all()


@pytest.mark.parametrize("seeds", [1, 2])
def test_a_calendars_days_are_evidence_where_the_seeds_are_not(seeds):
    days = days_of({"mp": [0] * seeds}, days=28)
    rise = 100.0 + np.random.default_rng(0).normal(0, 30, 28)
    days["true_cost"] = 1000 + (days["agents"] == "ppo") * rise[days["day"]]
    case = {"periods": 24, "period_minutes": 60, "calendar_days": 365}
    manifest = {"cases": {"c": case}, "settings": {"days": 28, "dates": None}}
    found = (
        statistics.effects(days, manifest=manifest)
        .query("agents == 'ppo' and measure == 'true_cost'")
        .iloc[0]
    )
    weeks = stats.ttest_1samp(rise.reshape(4, 7).mean(axis=1), 0).confidence_interval()
    assert (found.effect_low, found.effect_high) == pytest.approx(weeks)
    assert (found.verdict, found.across, found.replicates) == ("resolved", "blocks of days", 4)
