import json
from dataclasses import replace

import numpy as np
import pytest

from experiments.cli import main
from experiments.days.audit import audit, audit_day, best_response_dynamics
from market import Case, Effort, Unit, linear_curve, write_case
from sim import Market, Settings
from tests.cases import two_blocks
from tests.generated import random_case


def by_unit(*args, **options):
    return {deviation.unit: deviation for deviation in audit(*args, **options).deviations}


@pytest.mark.parametrize(
    ("rule", "uplift", "loc", "gain"),
    [
        ("mp", "make-whole", 1400, 1400),
        ("aic", "make-whole", 1400, 1400),
        ("chp", "make-whole", 0, 0),
        ("mp", "loc", 1400, 0),
    ],
)
def test_two_blocks(rule, uplift, loc, gain):
    found = by_unit(two_blocks(), rule, uplift=uplift)
    assert (found["block2"].loc, found["block2"].gain) == pytest.approx((loc, gain), abs=0.01)
    assert found["block2"].mode == ("self-schedule" if gain else "economic")
    assert [found[name].gain for name in ("base", "peak", "block1")] == [0, 0, 0]


def test_loc_that_the_price_move_takes_away():
    """At 50 the block would earn 1,000, but with it on, `base` is marginal at 10 and it loses 1,000."""
    plants = [("base", 0, 60, 10), ("peak", 0, 100, 50), ("block", 50, 50, 30)]
    case = Case(demand=[70], units=[Unit(name, curve=linear_curve(*data)) for name, *data in plants])
    block = by_unit(case, "mp")["block"]
    assert (block.loc, block.at_old_prices, block.price_move, block.gain) == pytest.approx(
        (1000, 1000, -2000, 0)
    )
    assert block.resolved


@pytest.mark.parametrize("seed", range(8))
def test_a_convex_market_leaves_no_gain_under_mp(seed):
    rng = np.random.default_rng(seed)
    units = [Unit(f"g{g}", curve=linear_curve(0, rng.uniform(20, 60), rng.uniform(5, 80))) for g in range(6)]
    found = audit(Case(demand=rng.uniform(30, 110, 5), units=units), "mp")
    assert (len(found.deviations), found.distance) == (6, 0)


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_add_up_and_no_unit_earns_more_than_its_loc_at_the_old_prices(seed):
    for d in audit(
        random_case(seed, extended=True, network=seed % 2 == 0), "aic", effort=Effort(0)
    ).deviations:
        assert d.change == pytest.approx(d.at_old_prices + d.price_move + d.uplift_change)
        assert d.at_old_prices <= d.loc + 1e-3


def test_a_large_fleet_is_cut_to_the_units_with_most_loc():
    found = audit(two_blocks(), "mp", most=1)
    assert ([d.unit for d in found.deviations], found.units) == (["block2"], 4)


def test_best_responses():
    """Once `block2` is in, `block1` could only crash the price."""
    path = best_response_dynamics(two_blocks(), "mp")
    assert [(move.unit, cost) for move, cost in path.moves] == [("block2", pytest.approx(2200))]
    assert path.ending == "settles"
    assert best_response_dynamics(two_blocks(), "chp").moves == ()
    assert best_response_dynamics(two_blocks(), "mp", moves=0).ending == "goes on"


def test_a_simulated_days_distance_from_equilibrium():
    market = Market(two_blocks(), "self-schedule", Settings(noise=0, learners="block1,block2"))
    market.step()
    gains = {d.unit: d.gain for d in audit_day(market).deviations if d.gain}
    assert gains == pytest.approx({"block1": 500, "block2": 600})
    assert audit_day(market, benchmark=True).distance == pytest.approx(1400)


def test_the_command(tmp_path, capsys):
    write_case(replace(two_blocks(), name="blocks"), tmp_path / "blocks.json")
    assert main(["audit", str(tmp_path / "blocks.json"), "--rules", "mp,chp", "--json", "--moves", "3"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [printed["rules"][rule]["block2"]["gain"] for rule in ("mp", "chp")] == pytest.approx([1400, 0])
    assert printed["dynamics"]["mp"]["ending"] == "settles"


def test_the_audit_of_a_simulated_day_is_of_the_schedule_that_was_recorded():
    market = Market("demo", "threshold", Settings(rule="aic"), 1)
    for _ in range(4):
        market.step()
        for benchmark, outcome in ((False, market.record.outcome), (True, market.record.benchmark)):
            assert audit_day(market, benchmark, most=1).deviations[0].loc == outcome.loc[:20].max()
