"""The command that a failed run prints meets the same failure."""

import shlex

import pytest

from market import Case, SolverError, Unit, initial_state, linear_curve, write_case
from market.designs import day_ahead


@pytest.fixture
def late_start(here):
    """`late` starts before midnight and must run at a loss after it, so some of its profit is set aside."""
    units = [
        Unit("base", curve=linear_curve(0, 100, 20)),
        Unit("late", curve=linear_curve(20, 20, 30), startup=((1, 10),), min_up=3),
        Unit("oil", curve=linear_curve(0, 200, 90)),
    ]
    demand = [80] * 22 + [10, 170]  # Below its minimum, so that it cannot start earlier.
    write_case(Case(demand=demand, units=units, state=initial_state(units)), here / "late.json")


def replayed(unravel, here, monkeypatch):
    (failure,) = (here / "out/failures").iterdir()
    monkeypatch.chdir(failure)
    return unravel(" ".join(shlex.split((failure / "replay.txt").read_text())[1:]), status=1).err


def test_a_failure_that_needs_the_look_ahead_and_the_carried_profit(unravel, here, late_start, monkeypatch):
    settlement = day_ahead.settlement

    def failing(clearing, prices, uplift, periods, inherited, *more):
        if inherited is not None and inherited.any():
            raise SolverError(f"{periods} of {clearing.case.periods} periods after {inherited.sum():.6f}")
        return settlement(clearing, prices, uplift, periods, inherited, *more)

    monkeypatch.setattr(day_ahead, "settlement", failing)
    unravel("simulate late.json --rule mp --days 2 --noise 0 --out out", status=1)
    cause = next((here / "out/failures").glob("*/error.txt")).read_text().splitlines()[-1].split(": ")[-1]
    assert cause.startswith("24 of 30 periods")
    assert cause in replayed(unravel, here, monkeypatch)


def test_carried_profit_of_an_unknown_participant_is_refused(unravel, here, late_start):
    (here / "c.json").write_text('{"format": "unravel-carried", "version": 1, "participants": {"lat": 1}}')
    assert "no participant 'lat'" in unravel("clear late.json --carried c.json", status=2).err
