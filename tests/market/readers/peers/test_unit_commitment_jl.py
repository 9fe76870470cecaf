import gzip
import json

import pytest

from market import ShortageStep, clear, price, read_case
from tests.market.readers.peers.unit_commitment_jl_models import Manual, instance, varying_instance

TOOL = "UnitCommitment.jl"


@pytest.mark.parametrize("drawn", [instance, varying_instance])
@pytest.mark.parametrize("seed", range(4))
def test_a_random_instance_costs_what_the_manuals_formulation_gives(seed, drawn, saved, optimum):
    data = drawn(seed)
    assert optimum(read_case(saved(data))) == pytest.approx(Manual(data).optimum(), abs=0.01)


@pytest.mark.parametrize(
    ("name", "prices"), [("lmp_simple_test_1", [50, 50]), ("lmp_simple_test_2", [50, 60])]
)
def test_the_published_prices(name, prices, published):
    assert price(clear(read_case(published(TOOL, name))), "mp").energy[:, 0] == pytest.approx(prices)


@pytest.mark.parametrize(("rule", "value"), [("aelmp", 231.7), ("aelmp:offline=no", 274.3)])
def test_the_published_approximate_elmp(rule, value, published):
    clearing = clear(read_case(published(TOOL, "aelmp_simple")))
    assert price(clearing, rule).energy[0, 0] == pytest.approx(value, abs=0.05)


def test_a_penalty_on_reserve_is_a_demand_curve_and_no_unit(saved):
    data = instance(0)
    data["Reserves"]["r1"]["Shortfall penalty ($/MW)"] = 7
    case = read_case(saved(data))
    assert case.products[0].demand_curve == (ShortageStep(7 / case.period_hours),)
    assert {unit.name for unit in case.units} <= set(data["Generators"])


@pytest.mark.parametrize(("penalty", "eligible", "fine"), [(0, ["r1"], 0), (7, [], 7 * 6 * 10)])
def test_a_reserve_that_is_never_bought_is_left_with_a_note(penalty, eligible, fine, saved, optimum):
    data = instance(0)
    data["Reserves"] = {"r1": {"Type": "spinning", "Amount (MW)": 10, "Shortfall penalty ($/MW)": penalty}}
    for unit in data["Generators"].values():
        if "Reserve eligibility" in unit:
            unit["Reserve eligibility"] = eligible
    case = read_case(saved(data))
    assert any(f"that adds {fine} to" in note for note in case.notes)
    assert optimum(case) + fine == pytest.approx(Manual(data).optimum(), abs=0.01)


@pytest.mark.parametrize("name", ["case14-profiled", "case14-fixed-status"])
def test_a_published_network_costs_what_the_manuals_formulation_gives(name, published, optimum):
    path = published(TOOL, name)
    expected = Manual(json.loads(gzip.decompress(path.read_bytes()))).optimum()
    assert optimum(read_case(path)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("case14-flex", "'flexiramp'"),
        ("case14-storage", "'Loss factor'"),
        ("case118-initcond", "'Initial status (h)' is missing"),
    ],
)
def test_a_published_instance_is_refused_by_what_we_lack(name, feature, published, refusal):
    assert feature in refusal(published(TOOL, name))


@pytest.mark.parametrize(
    ("section", "name", "change", "message"),
    [
        ("Generators", "g0", {"Ramp up limit": 3}, "did you mean 'Ramp up limit (MW)'"),
        ("Generators", "g0", {"Maximum daily starts": 1}, "'Maximum daily starts'"),
        ("Generators", "g0", {"Ramp up limit (MW)": [1, 2] * 3}, "varies by period"),
        ("Generators", "g0", {"Reserve eligibility": ["r9"]}, "unknown reserve 'r9'"),
        ("Generators", "g0", {"Startup delays (h)": [5, 6]}, "first start-up lag"),
        (
            "Generators",
            "g0",
            {
                "Initial status (h)": -9,
                "Initial power (MW)": 0,
                "Startup limit (MW)": None,
                "Ramp up limit (MW)": 9,
            },
            "only in the first period",
        ),
        ("Contingencies", "c1", {"Affected lines": ["ab", "bc"]}, "several lines at once"),
        ("Contingencies", "c1", {"Affected generators": ["g0"]}, "the outage of a generator"),
        ("Transmission lines", "ab", {"Flow limit penalty ($/MW)": 1}, "'Flow limit penalty ($/MW)'"),
        (
            "Storage units",
            "battery",
            {"Charge cost ($/MW)": 1, "Initial level (MWh)": 20},
            "a cost of charging",
        ),
        ("Interfaces", "i", {"Branches": {"ab": 1}}, "not all the branches"),
        ("Interfaces", "i", {"Branches": {"ab": 0.5}}, "a branch's weight other than 1 or -1"),
        ("Generators", "g0", {"Investment cost ($)": 5}, "generator 'g0': investment"),
        ("Reserves", "r1", {"Parent": "r2"}, "also counts towards another"),
        ("Reserves", "r1", {"Type": "Non-spinning"}, "'Non-spinning'"),
        ("Virtual transactions", "v", {"Type": "UTC"}, "the type 'UTC'"),
        ("Fuels", "gas", {"Price": 1}, "'Fuels' cannot be modelled"),
    ],
)
def test_what_changes_the_answer_is_refused_by_name(section, name, change, message, saved, refusal):
    data = instance(0)
    data.setdefault(section, {}).setdefault(name, {}).update(change)
    assert message in refusal(saved(data))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Version": "0.6"}, "only 0.3 to 0.5"),
        ({"Time step (min)": 5}, "periods of 5 minutes"),
        ({"Time horizon (min)": 6e10}, "periods; the limit is"),
    ],
)
def test_parameters_that_are_refused(change, message, saved, refusal):
    data = instance(0)
    data["Parameters"] |= change
    assert message in refusal(saved(data))


def test_its_own_repairs_are_followed(saved):
    data = instance(0)
    data["Parameters"] |= {"Time step (min)": 60, "Time horizon (min)": 360}
    data["Generators"]["g0"] |= {
        "Production cost curve (MW)": [10, 20, 30],
        "Production cost curve ($)": [100, 400, 500],
        "Startup delays (h)": [1, 1],
        "Startup costs ($)": [70, 60],
        "Startup limit (MW)": 5,
        "Initial status (h)": -1,
        "Initial power (MW)": 0,
    }
    unit = read_case(saved(data)).units[0]
    assert unit.curve == ((10, 100), (20, 400), (30, 700))
    assert unit.startup == ((1, 70), (2, 70))
    assert unit.startup_limit == 10


def in_version_5(data):
    """The same instance, with resistances that leave each susceptance x / (r² + x²) as it was."""
    data = json.loads(json.dumps(data).replace("flow limit (MW)", "flow limit (MVA)"))
    data["Parameters"] |= {"Version": "0.5", "Base MVA": 100}
    data["Branches"] = data.pop("Transmission lines")
    for ratio, branch in enumerate(data["Branches"].values()):
        reactance = 1 / (branch.pop("Susceptance (S)") * (1 + ratio**2))
        branch |= {"Reactance (p.u.)": reactance, "Resistance (p.u.)": ratio * reactance}
        branch |= {"Tap ratio (p.u.)": 1.05, "Shunt susceptance (p.u.)": 0.01}
    data["Contingencies"]["c1"] = {"Affected branches": data["Contingencies"]["c1"]["Affected lines"]}
    data["Buses"]["a"] |= {"Load (MVAr)": 3, "Bus type": "Slack"}
    data["Generators"]["g0"] |= {"Maximum reactive power (MVAr)": 9, "Investment cost ($)": 0}
    return data


@pytest.mark.parametrize("seed", range(2))
def test_version_5_costs_what_the_same_instance_does_in_version_4(seed, saved, optimum):
    data = instance(seed)
    assert optimum(read_case(saved(in_version_5(data)))) == pytest.approx(Manual(data).optimum(), abs=0.01)


def test_what_version_5_adds_has_its_cost_by_hand(saved, optimum):
    unit = {"Type": "Thermal", "Initial status (h)": 5, "Initial power (MW)": 10}
    curve = ("Production cost curve (MW)", "Production cost curve ($)")
    data = {
        "Parameters": {"Version": "0.5", "Base MVA": 200, "Time horizon (h)": 1},
        "Buses": {"a": {"Load (MW)": 0}, "b": {"Load (MW)": 50}},
        "Generators": {
            "cheap": unit | {"Bus": "a", curve[0]: [0, 100], curve[1]: [0, 1000]},
            "dear": unit | {"Bus": "b", curve[0]: [10, 100], curve[1]: [900, 9000], "Shutdown cost ($)": 7},
        },
        "Branches": {"ab": {"Source bus": "a", "Target bus": "b", "Reactance (p.u.)": 0.1}},
        "Interfaces": {
            "cut": {"Branches": {"ab": -1}, "Net flow lower limit (MW)": -40, "Flow limit penalty ($/MW)": -1}
        },
        "Shunt devices": {"s": {"Bus": "b", "Conductance (p.u.)": 0.01, "Susceptance (p.u.)": 0.2}},
        "Virtual transactions": {
            "inc": {"Type": "INC", "Bus": "b", "Offer price ($/MW)": 30, "Maximum quantity (MW)": 20},
            "dec": {"Type": "DEC", "Bus": "a", "Bid price ($/MW)": 25, "Maximum quantity (MW)": 4},
        },
    }
    data["Parameters"]["Power balance penalty ($/MW)"] = -1
    case = read_case(saved(data))
    assert [bid.name for bid in case.bids] == ["inc", "dec"]
    assert optimum(case) == pytest.approx((40 + 4) * 10 + (50 + 2 - 40) * 30 - 4 * 25 + 7)
