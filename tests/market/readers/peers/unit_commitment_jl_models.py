"""Random instances of UnitCommitment.jl, and the formulation of its manual, written out apart from our model.

Lines follow angles here, not shift factors, and every penalty is a slack.
"""

import random

import numpy as np
import pyomo.environ as pyo

STEPS = 6


def instance(seed):
    draw = random.Random(seed)
    minutes = draw.choice([60, 30])

    def profile(low, high):
        return [draw.randint(low, high) for _ in range(STEPS)]

    def thermal(bus):
        low, slope, ramp = draw.choice([0, 10, 30]), draw.randint(10, 60), draw.randint(15, 70)
        status, down = draw.choice([-3, -1, 1, 4]), draw.choice([1, 2])
        unit = {
            "Bus": bus,
            "Type": "Thermal",
            "Production cost curve (MW)": [low, low + 20, low + 60],
            "Production cost curve ($)": [200, 200 + 20 * slope, 200 + 70 * slope],
            "Startup delays (h)": [down, down + 1],
            "Startup costs ($)": [draw.randint(0, 300), 700],
            "Ramp up limit (MW)": ramp,
            "Ramp down limit (MW)": draw.randint(15, 70),
            "Startup limit (MW)": low + draw.randint(0, ramp) + 40 * (status > 0),
            "Minimum uptime (h)": draw.choice([1, 2]),
            "Minimum downtime (h)": down,
            "Initial status (h)": status,
            "Initial power (MW)": low + draw.randint(0, 10) if status > 0 else 0,
            "Must run?": status == 4 and draw.random() < 0.3,
        }
        extra = [
            {"Shutdown limit (MW)": low + 12},
            {"Reserve eligibility": ["r1"]},
            {"Reserve eligibility": ["r1", "r2"]},
        ]
        return unit | draw.choice(extra)

    def line(source, target):
        limit = draw.randint(30, 80)
        ends = {"Source bus": source, "Target bus": target, "Susceptance (S)": draw.randint(5, 30)}
        return ends | {"Normal flow limit (MW)": limit, "Emergency flow limit (MW)": 1.6 * limit}

    wind = {"Bus": "c", "Type": "Profiled", "Maximum power (MW)": profile(5, 40)}
    wind |= draw.choice([{"Cost ($/MW)": profile(0, 50)}, {"Cost ($/MW)": 2, "Minimum power (MW)": 5}])
    store = {"Bus": "b", "Maximum level (MWh)": 30, "Minimum level (MWh)": 3, "Initial level (MWh)": 10}
    store |= {"Maximum charge rate (MW)": 10, "Maximum discharge rate (MW)": 8, "Discharge cost ($/MW)": 1.5}
    store |= {"Charge efficiency": 0.9, "Discharge efficiency": 0.8, "Last period minimum level (MWh)": 10}
    return {
        "Parameters": {
            "Version": "0.4",
            "Time horizon (min)": STEPS * minutes,
            "Time step (min)": minutes,
            "Power balance penalty ($/MW)": draw.choice([90, 1000]),
        },
        "Buses": {bus: {"Load (MW)": profile(35, 80)} for bus in "abc"},
        "Generators": {f"g{n}": thermal(bus) for n, bus in enumerate("aabbc")} | {"wind": wind},
        "Storage units": {"battery": store | {"Charge cost ($/MW)": draw.choice([0, 2])}},
        "Price-sensitive loads": {"pump": {"Bus": "a", "Demand (MW)": 40, "Revenue ($/MW)": profile(15, 60)}},
        "Transmission lines": {s + t: line(s, t) for s, t in ("ab", "bc", "ca")},
        "Contingencies": {"c1": {"Affected lines": [draw.choice(["ab", "bc"])]}},
        "Reserves": {
            "r1": {
                "Type": "spinning",
                "Amount (MW)": profile(5, 40),
                "Shortfall penalty ($/MW)": draw.choice([12, 500]),
            },
            "r2": {"Type": "spinning", "Amount (MW)": 5, "Shortfall penalty ($/MW)": 40},
        },
    }


def varying_instance(seed):
    """The units' curves vary by step, and some must run or stay off in a few."""
    data = instance(seed)
    draw = random.Random(seed)
    for unit in (unit for unit in data["Generators"].values() if unit["Type"] == "Thermal"):
        low, middle, high = unit["Production cost curve (MW)"]
        if draw.random() < 0.5:
            unit["Startup limit (MW)"] = unit["Shutdown limit (MW)"] = low + 12
            low = [low] + [low + draw.choice([0, 6]) for _ in range(STEPS - 1)]
        unit["Production cost curve (MW)"] = [
            low,
            middle,
            [high - draw.choice([0, 15]) for _ in range(STEPS)],
        ]
        factors = [draw.choice([0.7, 1, 1.4]) for _ in range(STEPS)]
        unit["Production cost curve ($)"] = [
            [cost * factor * (1 + (point == 2)) for factor in factors]
            for point, cost in enumerate(unit["Production cost curve ($)"])
        ]
        if unit["Initial status (h)"] in (-3, 4) and not unit["Must run?"]:
            key, last = draw.choice(
                [("Must run?", True), ("Commitment status", True), ("Commitment status", False)]
            )
            unit[key] = [False if key == "Must run?" else None] * (STEPS - 1) + [last]
        if draw.random() < 0.4:
            unit["Maximum daily energy (MWh)"] = 45 * data["Parameters"]["Time horizon (min)"] / 60
    return data


class Manual:
    """One instance as a mixed-integer program, in the instance's own units."""

    def __init__(self, data):
        self.data = data
        parameters = data["Parameters"]
        self.per_hour = 60 // parameters.get("Time step (min)", 60)
        minutes = parameters.get("Time horizon (min)") or 60 * parameters["Time horizon (h)"]
        self.steps = range(minutes * self.per_hour // 60)
        self.model = pyo.ConcreteModel()
        self.model.x = pyo.VarList()
        self.model.rows = pyo.ConstraintList()
        self.cost = 0
        self.injection = {bus: [0] * len(self.steps) for bus in data["Buses"]}
        self.reserve = {name: [0] * len(self.steps) for name in data.get("Reserves", {})}

    def optimum(self):
        for bus, entry in self.data["Buses"].items():
            penalty = self.data["Parameters"].get("Power balance penalty ($/MW)", 1000)
            self.supply(bus, [-x for x in self.at(entry["Load (MW)"])])
            self.supply(bus, self.new(0, entry["Load (MW)"], penalty))
        for unit in self.data["Generators"].values():
            if unit.get("Type") == "Profiled":
                low = unit.get("Minimum power (MW)", 0)
                self.supply(unit["Bus"], self.new(low, unit["Maximum power (MW)"], unit["Cost ($/MW)"]))
            else:
                self.thermal(unit)
        for load in self.data.get("Price-sensitive loads", {}).values():
            taken = self.new(0, load["Demand (MW)"], [-x for x in self.at(load["Revenue ($/MW)"])])
            self.supply(load["Bus"], [-x for x in taken])
        for store in self.data.get("Storage units", {}).values():
            self.store(store)
        for name, reserve in self.data.get("Reserves", {}).items():
            short = self.new(0, None, reserve["Shortfall penalty ($/MW)"])
            for t, amount in enumerate(self.at(reserve["Amount (MW)"])):
                self.model.rows.add(self.reserve[name][t] + short[t] >= amount)
        self.network()
        self.model.objective = pyo.Objective(expr=self.cost)
        pyo.SolverFactory("highs").solve(self.model, options={"mip_rel_gap": 0.0, "threads": 1})
        return pyo.value(self.model.objective)

    def at(self, value):
        return value if isinstance(value, list) else [value] * len(self.steps)

    def new(self, low=0, high=None, cost=0, binary=False):
        variables = [self.model.x.add() for _ in self.steps]
        for x, *bounds, price in zip(variables, self.at(low), self.at(high), self.at(cost), strict=True):
            x.domain = pyo.Binary if binary else pyo.Reals
            x.bounds = bounds
            self.cost += price * x
        return variables

    def supply(self, bus, amounts):
        self.injection[bus] = [x + y for x, y in zip(self.injection[bus], amounts, strict=True)]

    def thermal(self, unit):
        add = self.model.rows.add
        mw, money = (
            np.array([self.at(x) for x in unit[f"Production cost curve ({key})"]]) for key in ("MW", "$")
        )
        status = self.at(unit.get("Commitment status"))
        least = [
            int(must or fixed is True)
            for must, fixed in zip(self.at(unit.get("Must run?", False)), status, strict=True)
        ]
        on = self.new(least, [int(fixed is not False) for fixed in status], money[0].tolist(), binary=True)
        start, stop = self.commitment(unit, on)
        widths = np.diff(mw, axis=0)
        pieces = [
            self.new(0, *step)
            for step in zip(widths.tolist(), (np.diff(money, axis=0) / widths).tolist(), strict=True)
        ]
        low, high = mw[[0, -1]].tolist()
        held = {name: self.new() for name in unit.get("Reserve eligibility", [])}
        above = [sum(piece[t] for piece in pieces) + 0 * on[t] for t in self.steps]
        rise, fall = unit.get("Ramp up limit (MW)", 1e6), unit.get("Ramp down limit (MW)", 1e6)
        first, last = unit.get("Startup limit (MW)", 1e6), unit.get("Shutdown limit (MW)", 1e6)
        if unit["Initial power (MW)"] > last:
            add(stop[0] == 0)
        for t in self.steps:
            top = above[t] + sum(reserve[t] for reserve in held.values())
            room = (high[t] - low[t]) * on[t]
            add(top <= room - max(0, high[t] - first) * start[t])
            if t + 1 in self.steps:
                add(above[t] <= room - max(0, high[t] - last) * stop[t + 1])
            if pieces and (t or unit["Initial status (h)"] > 0):
                before = above[t - 1] if t else unit["Initial power (MW)"] - low[0]
                if t:
                    before -= (low[t] - low[t - 1]) * (on[t] - start[t])
                add(top <= before + rise)
                add(above[t] >= before - fall)
            for name, reserve in held.items():
                self.reserve[name][t] += reserve[t]
        output = [low[t] * on[t] + above[t] for t in self.steps]
        if energy := unit.get("Maximum daily energy (MWh)"):
            add(sum(output) / self.per_hour <= energy)
        self.supply(unit["Bus"], output)

    def commitment(self, unit, on):
        add, status = self.model.rows.add, unit["Initial status (h)"] * self.per_hour
        up, down = (unit.get(f"Minimum {key} (h)", 1) * self.per_hour for key in ("uptime", "downtime"))
        delays = [delay * self.per_hour for delay in unit.get("Startup delays (h)", [1])]
        kinds = [self.new(0, 1, cost, binary=True) for cost in unit.get("Startup costs ($)", [0])]
        start, stop = [sum(kind[t] for kind in kinds) for t in self.steps], self.new(0, 1, binary=True)
        for t in self.steps:
            add(on[t] - (on[t - 1] if t else int(status > 0)) == start[t] - stop[t])
            add(sum(start[max(0, t - max(up, 1) + 1) : t + 1]) <= on[t])
            add(sum(stop[max(0, t - max(down, 1) + 1) : t + 1]) <= 1 - on[t])
            if t < (up - status if status > 0 else down + status):
                add(on[t] == int(status > 0))
            for kind, since, until in zip(kinds, delays, delays[1:], strict=False):
                window = range(t - until + 1, t - since + 1)
                add(kind[t] <= int(status < 0 and status in window) + sum(stop[i] for i in window if i >= 0))
        return start, stop

    def store(self, store):
        charge = self.new(0, store["Maximum charge rate (MW)"], store["Charge cost ($/MW)"])
        discharge = self.new(0, store["Maximum discharge rate (MW)"], store["Discharge cost ($/MW)"])
        level = self.new(store["Minimum level (MWh)"], store["Maximum level (MWh)"])
        for t in self.steps:
            gain = charge[t] * store["Charge efficiency"] - discharge[t] / store["Discharge efficiency"]
            self.model.rows.add(
                level[t] == (level[t - 1] if t else store["Initial level (MWh)"]) + gain / self.per_hour
            )
        self.model.rows.add(level[-1] >= store["Last period minimum level (MWh)"])
        self.supply(store["Bus"], [out - into for out, into in zip(discharge, charge, strict=True)])

    def network(self):
        """One set of angles for the intact network, and one for each outage."""
        lines = self.data["Transmission lines"]
        over = {
            name: self.new(0, None, line.get("Flow limit penalty ($/MW)", 5000))
            for name, line in lines.items()
        }
        for lost in [None, *(outage["Affected lines"][0] for outage in self.data["Contingencies"].values())]:
            angle = {bus: self.new(None, None) for bus in self.injection}
            for t in self.steps:
                balance = {bus: amounts[t] for bus, amounts in self.injection.items()}
                for name, line in lines.items():
                    if name == lost:
                        continue
                    source, target = line["Source bus"], line["Target bus"]
                    flow = line["Susceptance (S)"] * (angle[source][t] - angle[target][t])
                    balance[source], balance[target] = balance[source] - flow, balance[target] + flow
                    if limit := line.get(f"{'Emergency' if lost else 'Normal'} flow limit (MW)"):
                        self.model.rows.add(flow <= limit + over[name][t])
                        self.model.rows.add(-flow <= limit + over[name][t])
                for rest in balance.values():
                    self.model.rows.add(rest == 0)
