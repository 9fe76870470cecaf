"""What each released format stored. The samples are as those releases wrote them."""

import json
from pathlib import Path

import pandas as pd
import pytest

import experiments
from agents import Policy
from experiments.results.manifest import read_manifest, write_manifest


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def rewrite(**changes):
    write_manifest(Path("results"), read_manifest(Path("results")) | changes)


def test_its_results_keep_their_numbers_and_say_how_they_were_run(here):
    results = experiments.open_results("results")
    stored = pd.read_parquet("results/days.parquet").query("agents != 'truthful'")
    summary = results.summary().query("agents != 'truthful' and measure == 'true_cost'")
    assert summary["mean"].tolist() == pytest.approx(
        stored.groupby("rule", sort=False)["true_cost"].mean().tolist()
    )
    assert "no burn-in, no look-ahead" in repr(results)
    assert "no burn-in, no look-ahead" in results.report().read_text("utf-8")


@pytest.mark.parametrize(
    ("rule", "cautioned"), [("aic", True), ("aic:recovery=cycle", True), ("aic:minimum=yes", False)]
)
def test_they_say_what_aic_meant(here, rule, cautioned):
    settings = json.loads(Path("results/manifest.json").read_text())["settings"]
    rewrite(settings=settings | {"rules": [rule]})
    assert ("aic:minimum=no" in repr(experiments.open_results("results"))) == cautioned


@pytest.mark.parametrize("finished", [True, False])
def test_its_folder_is_not_taken_over_under_the_new_definition(unravel, finished):
    if not finished:
        rewrite(tables=None)
    before = files("results")
    message = unravel("compare study.toml --out results", status=2).err
    assert "earlier release" in message
    assert "--burn-in 0 --lookahead 0 --friction 0" in message
    assert files("results") == before


def test_its_finished_results_stand_for_their_own_settings_and_its_unfinished_ones_do_not(unravel):
    line = "compare study.toml --out results --burn-in 0 --lookahead 0 --friction 0"
    line += " --reward benchmark --regret-days 0"
    assert "earlier release" in unravel(line).out
    rewrite(tables=None)
    assert "new folder" in unravel(line, status=2).err


@pytest.mark.parametrize("folder", ["results-2", "results-3", "results-4"])
def test_a_later_format_opens_whole(unravel, folder):
    results = experiments.open_results(folder)
    for path in Path(folder).glob("*.parquet"):
        stored = pd.read_parquet(path)
        pd.testing.assert_frame_equal(results.table(path.stem)[list(stored)], stored)
    unravel(f"report {folder}")
    unravel(f"export {folder} --out tables")


def test_format_2_is_a_study_of_self_scheduling(here):
    results = experiments.open_results("results-2")
    (row,) = results.funnel().to_dict("records")
    assert (row["actions"], row["status"]) == ("self-schedule", "at equilibrium")
    assert (row["loc"], row["extra_cost"]) == pytest.approx((1400, 100))
    assert results.kinds().empty


def test_format_3_keeps_what_each_kind_of_action_added(here):
    kinds = experiments.open_results("results-3").kinds().set_index("kind")
    assert kinds.loc["self-schedule", "extra_cost"] == pytest.approx(100)
    assert kinds.loc["markup", "extra_payment"] == pytest.approx(600)


def test_a_policy_of_format_2_acts_as_it_did(here):
    policy = Policy.load("policy-2")
    results = experiments.simulate("case.json", agents=policy, actions="all", noise=0, days=1, out="out")
    assert list(results.days.true_cost) == pytest.approx([2100, 2200])


def test_offers_of_format_3_keep_their_plan_and_markup(unravel):
    printed = unravel("clear case.json --offers offers-3.json --rules mp").out
    assert "2,200" in printed
    assert "6,600" in printed


def test_format_4_keeps_its_certificate_and_replays_its_day(here):
    results = experiments.open_results("results-4")
    certificate = results.certificate.set_index("agents")
    assert certificate.loc["equilibrium", "verdict"] == "equilibrium"
    # 1,400, less a deviation cost of 0.1% of 50 MWh at a price of 50.
    assert certificate.loc["truthful", "total_gain"] == pytest.approx(1397.5)
    assert results.replay(day=0, rule="mp").clearing.cost == pytest.approx(2200)


def test_a_policy_of_format_3_acts_as_it_did(here):
    policy = Policy.load("policy-3")
    results = experiments.simulate("case.json", agents=policy, learners="block2", noise=0, days=1, out="out")
    assert list(results.days.true_cost) == pytest.approx([2100, 2200])


def test_a_case_of_format_2_keeps_its_series(unravel):
    """Hydro's 100 MWh go where gas is dearest, so 300 MWh cost 28 and the other 150 cost 32."""
    assert "production cost 13,200.00" in unravel("clear case-2.json --rules mp").out
