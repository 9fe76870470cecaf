"""What the results say of their own weak points."""

import pytest

import experiments
from sim.equilibrium import best_response
from tests.cases import two_blocks


def compared(out, days):
    keys = {"rules": "mp", "agents": "best-response", "seeds": 1, "audit_days": 0, "workers": 1}
    return str(experiments.compare(two_blocks(), days=days, out=out, **keys))


@pytest.mark.parametrize(("days", "warned"), [(1, False), (2, True), (7, True), (8, False)])
def test_regret_from_few_days_is_said_to_miss_gains(tmp_path, days, warned):
    printed = compared(tmp_path, days)
    assert ("can miss large gains" in printed) == warned
    assert ("biases it upward" in printed) == (days == 1)
    assert "did not come to rest" not in printed


def test_responses_that_do_not_settle_are_counted(tmp_path, monkeypatch):
    measures = best_response.Responses.measures
    monkeypatch.setattr(best_response.Responses, "measures", lambda own: measures(own) | {"unsettled": 1.0})
    assert "On 2 days, under mp, best responses cycled" in compared(tmp_path, 2)
