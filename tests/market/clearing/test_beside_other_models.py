"""Clearing beside a user's own HiGHS model."""

import highspy
import pytest

from market import Effort, clear
from tests.cases import two_blocks


@pytest.mark.parametrize("solver", [None, "highs"])
def test_a_users_own_model_with_two_threads_solves_before_and_after_ours(solver):
    def theirs():
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 2)
        model.maximize(model.addVariable(0, 3))
        return model.getObjectiveValue()

    try:
        assert [theirs(), clear(two_blocks(), effort=Effort(0, solver=solver)).cost, theirs()] == [3, 2100, 3]
    finally:
        highspy.Highs.resetGlobalScheduler(True)
