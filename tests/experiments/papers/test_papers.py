"""The papers' examples, and the means by which a difference from print counts as explained."""

import pytest

from experiments.cli import main
from experiments.papers import aic, italy, make_whole, one_pass, one_pass_cases
from experiments.papers.checks import Check, Reason
from experiments.papers.duals import extreme_duals, is_optimal_dual
from market import Prices, clear
from market.pricing.runs.columns import fixed_commitment


@pytest.mark.parametrize("paper", [aic, one_pass, make_whole, italy], ids=lambda paper: paper.__name__)
def test_no_difference_is_unexplained(paper):
    checks = list(paper.checks())
    assert [(c.place, c.what, c.published, c.ours) for c in checks if c.verdict == "DIFFERS"] == []
    assert sum(check.matches for check in checks) > len(checks) / 2


def test_lip1_at_its_default_epsilon_is_always_as_printed():
    checks = [check for check in one_pass.checks() if check.what in ("lip1", "lip1: profit")]
    assert len(checks) > 20
    assert all(check.matches for check in checks)


@pytest.mark.parametrize(("last", "optimal"), [(89, False), (90, True), (130, True), (131, False)])
def test_only_optimal_duals_pass_as_such(last, optimal):
    """In Example 2 one MW less in the last hour saves 50 + 40, and one more costs 50 + 40 + 40."""
    day = clear(one_pass_cases.three_periods(23))
    assert is_optimal_dual(day, fixed_commitment(day), Prices([[10, 10, last]], []), 0.005) == optimal


def test_an_unexplained_difference_fails_the_command(monkeypatch, capsys):
    assert main(["reproduce", "italy"]) == 0
    monkeypatch.setattr(
        italy, "checks", lambda: [Check("Table 9", "price", 1, 2, reasons=[Reason("no", False)])]
    )
    assert main(["reproduce", "italy"]) == 1
    assert "DIFFERS" in capsys.readouterr().out


def test_the_extreme_duals_are_the_ends_of_that_range():
    day = clear(one_pass_cases.three_periods(23))
    last = [prices.energy[0, -1] for prices in extreme_duals(day, fixed_commitment(day))]
    assert (min(last), max(last)) == pytest.approx((90, 130))


def test_aic_explains_example_4_and_prints_example_7():
    checks = list(aic.checks())
    must_run = next(check for check in checks if (check.place, check.what) == ("Example 4", "aic"))
    assert must_run.verdict == "explained"
    assert must_run.ours == pytest.approx(10)
    assert [check.verdict for check in checks if check.place == "Example 7"] == ["same"] * 8
