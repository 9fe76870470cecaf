"""Random PyPSA networks with every feature that is modelled."""

import numpy as np
import pandas as pd
import pypsa

SNAPSHOTS = 6


def committable(draw):
    low = draw.choice([0, 0.2, 0.5])
    unit = {
        "committable": True,
        "p_min_pu": low,
        "start_up_cost": draw.choice([0, 150, 600]),
        "shut_down_cost": draw.choice([0, 90]),
        "stand_by_cost": draw.choice([0, 120]),
        "min_up_time": draw.integers(4),
        "min_down_time": draw.integers(4),
        "up_time_before": draw.integers(3),
        "down_time_before": draw.choice([0, 0, 1, 2]),
    }
    limits = draw.choice(["none", "ramps", "switching", "outage"])
    if limits == "ramps":
        unit |= {"ramp_limit_up": 0.3, "ramp_limit_down": 0.25, "p_init": None}
        unit |= {
            "ramp_limit_start_up": low + draw.uniform(0, 0.3),
            "ramp_limit_shut_down": low + draw.uniform(0, 0.25),
        }
    elif limits == "switching":
        unit |= {"ramp_limit_start_up": 0.6, "ramp_limit_shut_down": 0.7, "p_init": None}
    elif limits == "outage":
        unit["p_max_pu"] = np.r_[1, 1, draw.choice([0.1, 0.6, 0.9], SNAPSHOTS - 2)]
    return unit


def network(seed):
    """Every fourth one has snapshots of several hours, and so no commitment."""
    draw = np.random.default_rng(seed)
    n = pypsa.Network()
    minutes = int(draw.choice([60, 30, 15]))
    n.set_snapshots(pd.date_range("2030-03-01", periods=SNAPSHOTS, freq=f"{minutes}min"))
    long = seed % 4 == 3
    n.snapshot_weightings = pd.Series(draw.integers(1, 4, SNAPSHOTS) if long else minutes / 60, n.snapshots)

    def profile(low, high):
        return draw.uniform(low, high, SNAPSHOTS).round(2)

    n.add("Bus", list("abcde"), v_nom=[380, 380, 220, 220, 220])
    for bus in "bcd":
        n.add("Load", bus, bus=bus, p_set=profile(20, 80))
        n.add("Generator", f"shedding {bus}", bus=bus, p_nom=2e5, sign=1e-3, marginal_cost=0.5)
        n.add("Generator", f"sink {bus}", bus=bus, p_nom=300, p_min_pu=-1, p_max_pu=0, marginal_cost=0)
    for number, bus in enumerate("aabce"):
        size = draw.integers(40, 100)
        unit = {} if long else committable(draw)
        if "p_init" in unit:
            unit["p_init"] = size * draw.uniform(unit["p_min_pu"], 1)
        n.add("Generator", f"g{number}", bus=bus, p_nom=size, marginal_cost=draw.integers(10, 70), **unit)
    ramps = (
        {} if long else {"ramp_limit_up": 0.1, "ramp_limit_down": 0.2, "p_init": draw.choice([np.nan, 15])}
    )
    n.add("Generator", "steam", bus="d", p_nom=40, p_min_pu=0.1, marginal_cost=33, **ramps)
    n.add("Generator", "wind", bus="c", p_nom=60, p_max_pu=profile(0, 1), marginal_cost=1, carrier="wind")
    n.add("Generator", "trade", bus="b", p_nom=10, p_min_pu=-1, marginal_cost=profile(10, 80))
    n.add("Generator", "river", bus="b", p_nom=10, p_set=profile(0, 10), marginal_cost=3)
    n.add("Generator", "retired", bus="b", p_nom=500, active=False)
    _storage(n, draw)
    _grid(n, draw)
    return n


def varying_network(seed):
    """The generators' costs and least outputs vary by snapshot, and some have a limit on their energy."""
    n = network(seed)
    draw = np.random.default_rng(seed)
    hours = n.snapshot_weightings.generators.sum()
    for name in ("g0", "g1", "g2", "g3", "g4", "steam"):
        unit = n.generators.loc[name]
        n.generators_t.marginal_cost[name] = draw.integers(10, 70, SNAPSHOTS).astype(float)
        if draw.random() < 0.6:
            n.generators_t.p_min_pu[name] = unit.p_min_pu + np.r_[0, draw.choice([0, 0.05], SNAPSHOTS - 1)]
        if unit.committable:
            n.generators_t.stand_by_cost[name] = draw.choice([0.0, 120], SNAPSHOTS)
        if draw.random() < 0.5:
            n.generators.loc[name, "e_sum_max"] = round(unit.p_nom * hours * draw.uniform(0.5, 0.8))
    return n


def _storage(n, draw):
    losses = {"efficiency_store": 0.9, "efficiency_dispatch": 0.85}
    battery = {"p_nom": 15, "p_min_pu": -0.8, "max_hours": 1.5, "marginal_cost": 2, **losses}
    n.add("StorageUnit", "wind", bus="c", state_of_charge_initial=draw.uniform(0, 20), **battery)
    n.add("Store", "tank", bus="d", e_nom=12, e_min_pu=0.25, e_initial=5)


def _grid(n, draw):
    n.add("Line", "0", bus0="a", bus1="b", x=draw.uniform(20, 90), s_nom=120, s_max_pu=0.7)
    n.add("Line", "1", bus0="c", bus1="d", x=30, s_nom=60, v_ang_max=draw.choice([np.inf, 0.5]))
    n.add("Line", "2", bus0="c", bus1="d", type="Al/St 240/40 2-bundle 220.0", length=150, s_nom=25)
    n.add("Line", "spur", bus0="e", bus1="d", s_nom=70)
    n.add(
        "Transformer",
        "0",
        bus0="a",
        bus1="c",
        x=0.1,
        s_nom=70,
        tap_ratio=1.05,
        phase_shift=draw.choice([0, 3, -3]),
    )
    n.add(
        "Transformer",
        "1",
        bus0="b",
        bus1="d",
        x=0.08,
        s_nom=50,
        phase_shift=1,
        v_ang_max=draw.choice([np.inf, 2]),
    )
    n.add("Link", "both ways", bus0="a", bus1="d", p_nom=12, p_min_pu=-0.5)
    n.add("Link", "lossy", bus0="e", bus1="b", p_nom=20, efficiency=0.95, marginal_cost=1.5)


def pypsa_optimum(n):
    """Its objective, or nothing if it finds the network infeasible."""
    options = {"mip_rel_gap": 0.0, "threads": 1, "output_flag": False}
    # PyPSA's angles need a reactance, or numpy 2.5 raises. On a spur it moves no flow.
    reactances = n.lines.x.copy()
    n.lines.loc[n.lines.index == "spur", "x"] = 1.0
    status, _ = n.optimize(solver_options=options, include_objective_constant=False, io_api="direct")
    n.lines["x"] = reactances
    return n.objective if status == "ok" else None
