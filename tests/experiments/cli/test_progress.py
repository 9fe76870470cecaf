"""A long clearing shows its bound and gap as it goes."""

import re

import pytest

from benchmarks.systems import system
from experiments.cli import progress
from market import Effort, clear, write_case
from market.clearing import tree
from market.solver.notices import watching


@pytest.mark.parametrize("search", ["branch and cut", "branch and price", "HiGHS"])
def test_what_is_reported_brackets_the_optimum_and_changes_nothing(search, monkeypatch):
    monkeypatch.setattr(tree, "SMALL_FLEET", 64 if search == "branch and cut" else 0)
    monkeypatch.setattr(tree, "MOST_ROWS", 0 if search == "HiGHS" else 1_200)
    case = system(2, periods=10)
    reports = []
    with watching(lambda: lambda bound, best, part: reports.append((bound, best))):
        clearing = clear(case, effort=Effort(1e-6))
    assert any(best < float("inf") for _, best in reports)
    assert all(bound <= clearing.cost + 0.01 and best >= clearing.bound - 0.01 for bound, best in reports)
    assert (clear(case, effort=Effort(1e-6)).solution.x == clearing.solution.x).all()


def test_the_command_shows_it_on_standard_error_once_it_has_waited(unravel, monkeypatch):
    write_case(system(2, periods=10), "lumpy.json")
    monkeypatch.setattr(progress, "PATIENCE", 1e6)
    quiet = unravel("clear lumpy.json --rules mp --gap 1e-6")
    assert "clearing" not in quiet.err
    monkeypatch.setattr(progress, "PATIENCE", 0.0)
    shown = unravel("clear lumpy.json --rules mp --gap 1e-6")
    assert shown.out == quiet.out
    assert re.search(
        r"clearing, \d+ s: lower bound on cost [\d,]+, best schedule [\d,]+, optimality gap \d", shown.err
    )
