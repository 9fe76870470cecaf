"""What the results say of their own weak points."""

import pytest

import experiments
from sim.bidders import best_response
from tests.cases import two_blocks


def compared(out, days, **more):
    keys = {"rules": "mp", "agents": "best-response", "seeds": 1, "audit_days": 0, "workers": 1}
    return str(experiments.compare(two_blocks(), days=days, out=out, **keys, **more))


@pytest.mark.parametrize(("days", "warned"), [(1, False), (2, True), (7, True), (8, False)])
def test_regret_from_few_days_is_said_to_miss_gains(tmp_path, days, warned):
    printed = compared(tmp_path, days)
    assert ("can miss large gains" in printed) == warned
    assert ("biases it upward" in printed) == (days == 1)
    assert "did not come to rest" not in printed


def test_responses_that_do_not_settle_are_counted(tmp_path, monkeypatch):
    respond = best_response.respond
    monkeypatch.setattr(best_response, "respond", lambda *given: respond(*given)._replace(at_rest=False))
    assert "On 2 of the days, under mp, the generators kept" in compared(tmp_path, 2, noise=0)
