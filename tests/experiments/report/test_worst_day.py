"""The report's account of the day with most displacement."""

import pytest

import experiments
from tests.cases import two_blocks


@pytest.mark.parametrize(
    ("actions", "did"), [("self-schedule", "self-scheduled"), ("zero-cost", "did not offer at cost")]
)
def test_the_unit_that_displaced_another_is_named(tmp_path, actions, did):
    keys = {"seeds": 1, "days": 1, "noise": 0, "workers": 1, "learners": "block2", "actions": actions}
    experiments.compare(two_blocks(), rules="mp", agents="equilibrium", out=tmp_path, **keys)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"under marginal pricing, block2 {did}." in page
    assert "led by block1" in page
