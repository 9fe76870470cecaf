import datetime
import json
import zoneinfo

import pytest

from market import clear, price, read_case, write_case
from tests.market.readers.peers.egret_models import egret_optimum, model, series, varying_model

# By seed, from Egret 0.6.2 with CBC.
OPTIMA = {
    0: 17655.21,
    1: 14291.00,
    2: 15646.50,
    3: 21297.46,
    4: 68980.57,
    6: 12830.65,
    7: 23443.88,
    9: 11655.37,
    13: 12312.69,
    24: 418770.45,
}
VARYING_OPTIMA = {0: 21266.32, 1: 15225.4, 3: 40015.83, 4: 20427.11, 5: 17184.42}


@pytest.mark.parametrize("seed", OPTIMA)
def test_a_random_model_costs_what_it_does_in_egret(seed, saved, optimum):
    assert optimum(read_case(saved(model(seed)))) == pytest.approx(OPTIMA[seed], abs=0.01)


@pytest.mark.parametrize("seed", VARYING_OPTIMA)
def test_a_model_whose_offers_vary_costs_what_it_does_in_egret(seed, saved, optimum):
    assert optimum(read_case(saved(varying_model(seed)))) == pytest.approx(VARYING_OPTIMA[seed], abs=0.02)


def test_the_stored_optima_are_egrets():
    pytest.importorskip("egret", reason="Egret comes with the extra 'benchmark'")
    assert {seed: egret_optimum(model(seed)) for seed in OPTIMA} == pytest.approx(OPTIMA, abs=0.01)
    varying = {seed: egret_optimum(varying_model(seed)) for seed in VARYING_OPTIMA}
    assert varying == pytest.approx(VARYING_OPTIMA, abs=0.01)


@pytest.mark.parametrize(
    ("name", "value", "gap"),
    [
        ("test_case_3", 5_999_272.36, 1e-4),
        ("tiny_uc_9", 52_800.00, 1e-9),
        ("tiny_uc_12", 44_002_633.13, 1e-9),
    ],
)
def test_the_published_optimum(name, value, gap, published, optimum):
    assert value - 0.01 <= optimum(read_case(published("egret", name)), gap) <= value * (1 + gap) + 0.01


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("tiny_uc_1", "regulation_up_requirement"),
        ("tiny_uc_2", "fuel_supply"),
        ("tiny_uc_3", "aux_fuel_capable"),
        ("tiny_uc_7", "flexible ramping"),
        ("tiny_uc_tc_3", "interface 'Interface1': a flow limit that may be exceeded"),
        ("tiny_uc_tc_4", "branch 'Branch1': a flow limit that may be exceeded"),
    ],
)
def test_a_published_instance_is_refused_by_what_we_lack(name, feature, published, refusal):
    assert feature in refusal(published("egret", name))


@pytest.mark.parametrize(
    ("kind", "name", "change", "message"),
    [
        ("generator", "g0", {"p_maximum": 3}, "generator 'g0': the key 'p_maximum' is unknown"),
        ("generator", "g0", {"startup_curve": [5]}, "'startup_curve'"),
        (
            "generator",
            "g0",
            {"shutdown_capacity": 500, "ramp_down_60min": 5, "fixed_commitment": None},
            "'shutdown_capacity' above",
        ),
        (
            "generator",
            "g0",
            {"initial_status": 9, "initial_p_output": 0, "p_min": 20, "ramp_up_60min": 21},
            "initial_p_output",
        ),
        ("generator", "g0", {"p_max": series([50, 50])}, "'p_max' has 2 values, but there are 6 periods"),
        ("generator", "g0", {"p_max": "50"}, "'p_max' must be a number without quotes"),
        ("generator", "g0", {"bus": "z"}, "unknown bus 'z'"),
        ("generator", "g0", {"in_service": series([1, 0] * 3)}, "'in_service'"),
        ("branch", "ab", {"planned_outage": series([True, False] * 3)}, "'planned_outage'"),
        ("load", "town", {"p_price": 30}, "counts towards 'reserve_requirement'"),
        (
            "interface",
            "i",
            {"lines": ["ab"], "line_orientation": [1], "maximum_limit": 9},
            "not all the branches",
        ),
        ("storage", "s", {"bus": "a", "energy_capacity": 9, "retention_rate_60min": 0.9}, "self-discharge"),
        (
            "storage",
            "s",
            {"bus": "a", "energy_capacity": 9, "discharge_efficiency": 0.9},
            "'discharge_efficienty'",
        ),
        ("bus", "island", {}, "no line joins bus 'island'"),
        ("security_constraint", "s", {"lower_bound": 1}, "'security_constraint' cannot be modelled"),
    ],
)
def test_what_changes_the_answer_is_refused_by_name(kind, name, change, message, saved, refusal):
    data = model(1)
    data["elements"].setdefault(kind, {}).setdefault(name, {}).update(change)
    assert message in refusal(saved(data))


def test_the_time_offline_rounds_to_the_nearest_period(saved, optimum):
    unit = {"generator_type": "thermal", "bus": "a", "p_min": 10, "p_max": 10, "min_down_time": 1}
    unit |= {"initial_status": -2.7, "startup_cost": [[1, 100], [3, 500]]}
    elements = {"bus": {"a": {}}, "load": {"town": {"bus": "a", "p_load": 10}}, "generator": {"g": unit}}
    data = {"system": {"time_keys": ["1"], "baseMVA": 100}, "elements": elements}
    assert optimum(read_case(saved(data))) == pytest.approx(500)


def test_what_is_left_out_is_listed(saved):
    data = model(1)
    data["elements"]["generator"]["g0"] |= {"q_max": 5, "_source": "ours"}
    notes = read_case(saved(data)).notes
    assert "left out of generator, with no effect on Egret's optimum: q_max" in notes
    assert "left out, as they are out of service: 'retired'" in notes


def test_a_key_that_comes_twice_is_refused(tmp_path, refusal):
    (tmp_path / "twice.json").write_text(json.dumps(model(1)).replace('"p_min":', '"p_min": 1, "p_min":', 1))
    assert "generator 'g0': the key 'p_min' is used more than once" in refusal(tmp_path / "twice.json")


@pytest.mark.parametrize("target", ["case.json", "tables"])
def test_it_converts_whole(target, saved, tmp_path, content):
    data = model(4)
    del data["elements"]["branch"]["ab"]["rating_emergency"]
    case = read_case(saved(data))
    write_case(case, tmp_path / target)
    assert content(read_case(tmp_path / target)) == content(case)


def two_hours(load, generators, system=(), **elements):
    def thermal(low, high, price, **more):
        costs = {"cost_curve_type": "piecewise", "values": [[mw, price * mw] for mw in sorted({low, high})]}
        limits = {"p_min": low, "p_max": high, "min_up_time": 1, "initial_status": -5}
        return {"generator_type": "thermal", "bus": "a", "p_cost": costs, **limits, **more}

    elements |= {"bus": {"a": {"zone": "north"}}, "load": {"town": {"bus": "a", "p_load": load}}}
    elements["generator"] = {name: thermal(*limits, **more) for name, (*limits, more) in generators.items()}
    return {"system": {"time_keys": ["1", "2"], "baseMVA": 100, **dict(system)}, "elements": elements}


@pytest.mark.parametrize("key", ["fast_start", "quickstart_capable"])
@pytest.mark.parametrize(("fast", "expected"), [(False, 10), (True, 100)])
def test_what_only_our_rules_and_agents_depend_on_is_kept(key, fast, expected, saved):
    units = {"base": (0, 100, 10, {"owner": "A"}), "peak": (50, 50, 100, {"owner": 7, key: fast})}
    case = read_case(saved(two_hours(120, units)))
    assert ([unit.owner for unit in case.units], case.network.zone("a")) == (["A", "7"], "north")
    assert price(clear(case), "fast-start").energy[0] == pytest.approx([expected] * 2)


def test_energy_for_a_store_is_shed_as_load_is(saved, optimum):
    store = {"bus": "a", "energy_capacity": 100, "max_charge_rate": 50, "max_discharge_rate": 50}
    store |= {"initial_state_of_charge": 0, "end_state_of_charge": 0.6}
    data = two_hours(10, {"g": (0, 10, 10, {})}, {"load_mismatch_cost": 1000}, storage={"s": store})
    assert optimum(read_case(saved(data))) == pytest.approx(60_200)


def test_a_solution_changes_nothing(saved, content):
    data = model(4)
    unsolved = content(read_case(saved(data)))
    solved = series([1.0] * 6)
    data["system"] |= {"total_cost": 5, "p_balance_violation": solved, "p_price": solved}
    data["elements"]["generator"]["g0"] |= dict.fromkeys(("pg", "commitment", "rg", "reg_provider"), solved)
    data["elements"]["bus"]["a"] |= {"lmp": solved, "va": solved}
    assert content(read_case(saved(data))) == unsolved


def test_a_long_model_takes_its_calendar_from_its_time_keys(saved):
    zone = zoneinfo.ZoneInfo("Europe/Berlin")
    first = datetime.datetime(2030, 3, 28, tzinfo=zone).timestamp()
    keys = [datetime.datetime.fromtimestamp(first + 3600 * hour, zone).isoformat() for hour in range(191)]
    case = read_case(saved(two_hours(5, {"g": (0, 10, 10, {})}, {"time_keys": keys})))
    assert (len(case.dates), case.window(date=datetime.date(2030, 3, 31)).periods) == (8, 23)
