"""Random Egret models. `python -m tests.market.readers.peers.egret_models` prints Egret's optimum of each."""

import json
import random

PERIODS = 6


def series(values):
    return {"data_type": "time_series", "values": list(values)}


def thermal(draw, bus, spinning):
    low, span = draw.choice([0, 10, 30]), draw.randint(30, 80)
    rise, fall = draw.randint(15, 120), draw.randint(15, 120)
    down, status = draw.choice([1, 1.5, 2]), draw.choice([-3, -1, 1, 4])
    slope = draw.randint(10, 60)
    points = [[low - 5, 100], [low + 20, 100 + 25 * slope], [low + 25, 100 + 31 * slope]]
    unit = {
        "generator_type": "thermal",
        "bus": bus,
        "area": "north" if bus == "a" else "south",
        "p_min": low,
        "p_max": low + span,
        "ramp_up_60min": rise,
        "ramp_down_60min": fall,
        "min_up_time": draw.choice([1, 2, 2.5]),
        "min_down_time": down,
        "initial_status": status,
        "initial_p_output": low + draw.randint(0, 25) if status > 0 else 0,
        "shutdown_cost": draw.choice([0, 80]),
        "non_fuel_no_load_cost": draw.choice([0, 50]),
        "non_fuel_startup_cost": draw.choice([0, 30]),
    }
    cost = draw.choice(["polynomial", "piecewise", "fuel"])
    if cost == "fuel":
        unit |= {"p_fuel": {"data_type": "fuel_curve", "values": points}, "fuel_cost": 1.2}
        unit["startup_fuel"] = [[down, 100], [down + 1.2, 400]]
    else:
        values = {"0": 90, "1": slope, "2": 0.1} if cost == "polynomial" else points
        unit["p_cost"] = {"data_type": "cost_curve", "cost_curve_type": cost, "values": values}
        unit["startup_cost"] = draw.choice([200, [[down, 100], [down + 1.2, 500]]])
    if cost != "polynomial" and draw.random() < 0.4:
        unit["p_max"] = series([low + span] + [low + span - draw.randint(0, 12) for _ in range(PERIODS - 1)])
    if spinning:
        unit |= {"ramp_down_60min": 200, "startup_capacity": low + 200, "shutdown_capacity": low + 200}
        unit["spinning_cost"] = draw.randint(0, 5)
    elif draw.random() < 0.6:
        unit |= {
            "startup_capacity": low + draw.randint(0, 80),
            "shutdown_capacity": low + draw.randint(0, fall),
        }
    if status > 0 and draw.random() < 0.2:
        unit["fixed_commitment"] = 1
    if status == -3 and low and draw.random() < 0.4:
        unit["fixed_commitment"] = series([None, None, 0, None, None, None])
    return unit


def branch(draw, source, target):
    limit = draw.randint(30, 90)
    ends = {"from_bus": source, "to_bus": target, "branch_type": "line", "resistance": 0.01}
    return ends | {
        "reactance": draw.randint(5, 30) / 100,
        "rating_long_term": limit,
        "rating_emergency": 1.5 * limit,
    }


def model(seed):
    draw = random.Random(seed)

    def profile(low, high):
        return series(draw.randint(low, high) for _ in range(PERIODS))

    reserve = ("none", "ramped", "ramped", "system", "area")[seed % 5]
    system = {
        "time_keys": [str(t) for t in range(PERIODS)],
        "time_period_length_minutes": draw.choice([60, 60, 30]),
        "baseMVA": draw.choice([1, 100]),
        "reference_bus": "a",
        "reference_bus_angle": 0,
        "contingency_flow_violation_cost": 1e8,
    }
    if draw.random() < 0.8:
        system["load_mismatch_cost"] = draw.choice([150, 1000])
    generators = {f"g{n}": thermal(draw, bus, reserve in ("system", "area")) for n, bus in enumerate("aabcd")}
    generators["wind"] = {"generator_type": "renewable", "bus": "c", "p_min": 0, "p_max": profile(0, 40)}
    generators["wind"]["p_cost"] = draw.choice([2, profile(1, 40)])
    generators["virtual"] = {"generator_type": "virtual", "bus": "b", "p_min": -8, "p_max": 5, "p_cost": 35}
    generators["retired"] = thermal(draw, "a", False) | {"in_service": False}
    shares = {"data_type": "load_distribution_factor", "values": {"a": 0.25, "d": 0.75}}
    elements = {
        "bus": {bus: {"base_kv": 230} for bus in "abcd"},
        "load": {
            "town": {"bus": "b", "p_load": profile(50, 110)},
            "spread": {"bus": shares, "p_load": profile(30, 80)},
        },
        "generator": generators,
        "branch": {s + t: branch(draw, s, t) for s, t in ("ab", "bc", "ca", "cd", "db")},
    }
    elements["branch"]["ca"] |= {
        "branch_type": "transformer",
        "transformer_tap_ratio": 1.1,
        "transformer_phase_shift": draw.choice([0, 2, -2]),
    }
    _extras(draw, elements)
    if reserve == "ramped":
        system |= {"reserve_requirement": profile(10, 50), "reserve_shortfall_cost": draw.choice([15, 100])}
    elif reserve == "system":
        system["spinning_reserve_requirement"] = profile(5, 30)
    elif reserve == "area":
        elements["area"] = {
            area: {"spinning_reserve_requirement": profile(3, 15)} for area in ("north", "south")
        }
    if reserve != "ramped":
        elements["load"]["smelter"] = {"bus": "c", "p_load": profile(5, 20), "p_price": profile(20, 70)}
        elements["shunt"] = {"shunt": {"bus": "a", "shunt_type": "fixed", "gs": 2, "bs": 1}}
    return {"system": system, "elements": elements}


def varying_model(seed):
    """The units' minimum outputs, costs, fuel prices and commitments vary by period."""
    data = model(5 * seed + seed % 3)
    draw = random.Random(seed)
    for name, unit in data["elements"]["generator"].items():
        if not name.startswith("g"):
            continue
        if draw.random() < 0.6:
            unit["p_min"] = series(
                [unit["p_min"]] + [unit["p_min"] + draw.choice([0, 4, 9]) for _ in range(PERIODS - 1)]
            )
            for key in ("startup_capacity", "shutdown_capacity"):
                if key in unit:
                    unit[key] = series(
                        unit[key] + low - unit["p_min"]["values"][0] for low in unit["p_min"]["values"]
                    )
        if "p_fuel" in unit:
            # Egret cannot price the fuel of a start by period, or add a no-load cost by period to fuel.
            unit["startup_cost"] = unit.pop("startup_fuel")
            unit["fuel_cost"] = series(draw.choice([0.7, 1.2, 2]) for _ in range(PERIODS))
        elif unit["p_cost"]["cost_curve_type"] == "polynomial":
            terms = unit["p_cost"]["values"]
            unit["p_cost"] = series(
                unit["p_cost"] | {"values": terms | {"1": draw.randint(10, 60)}} for _ in range(PERIODS)
            )
        if "p_fuel" not in unit:
            unit["non_fuel_no_load_cost"] = series(draw.choice([0, 90]) for _ in range(PERIODS))
        if unit["initial_status"] in (-3, 4) and draw.random() < 0.5:
            unit["fixed_commitment"] = series([None] * 4 + [draw.choice([0, 1]), None])
    wind = data["elements"]["generator"]["wind"]
    wind["p_min"] = series(most // 4 for most in wind["p_max"]["values"])
    return data


def _extras(draw, elements):
    if draw.random() < 0.5:
        elements["contingency"] = {"outage": {"branch_contingency": "bc"}}
    if draw.random() < 0.5:
        elements["dc_branch"] = {"dc": {"from_bus": "a", "to_bus": "b", "rating_long_term": 15}}
    if draw.random() < 0.5:
        limits = {"minimum_limit": -draw.randint(5, 20), "maximum_limit": draw.randint(20, 40)}
        elements["interface"] = {"into d": {"lines": ["cd", "db"], "line_orientation": [1, -1], **limits}}
    if draw.random() < 0.6:
        ramps = {f"ramp_{way}_{side}_60min": 100 for way in ("up", "down") for side in ("input", "output")}
        store = {"bus": "b", "energy_capacity": 40, "max_charge_rate": 12, "max_discharge_rate": 15, **ramps}
        store |= {"minimum_state_of_charge": 0.1, "initial_state_of_charge": 0.4, "discharge_cost": 1}
        store |= draw.choice([{"charge_cost": 2}, {"end_state_of_charge": 0.6}])
        elements["storage"] = {"battery": store | {"charge_efficiency": 0.9, "discharge_efficienty": 0.95}}


def egret_optimum(data):
    """Egret's default model. It adds flow limits as they are violated, which needs its own loop."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import solve_unit_commitment
    from pyomo.environ import SolverFactory

    copy = ModelData(json.loads(json.dumps(data)))
    solved = solve_unit_commitment(copy, SolverFactory("cbc"), mipgap=0.0, solver_tee=False)
    return solved.data["system"]["total_cost"]


if __name__ == "__main__":
    print({seed: round(egret_optimum(model(seed)), 2) for seed in range(20)})
    print({seed: round(egret_optimum(varying_model(seed)), 2) for seed in range(20)})
