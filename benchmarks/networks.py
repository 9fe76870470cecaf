"""Days with lines, stores and several reserve products."""

import datetime
import json
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import Ratios, python, timed, unravel
from market import (
    Case,
    Clearing,
    Line,
    Network,
    Offers,
    Store,
    Unit,
    clear,
    initial_state,
    linear_curve,
    price,
    read_case,
    settle,
)
from market.clearing.mip import search_mip
from market.clearing.progress import Progress
from market.formulation.auction import Auction
from market.formulation.periods import by_period

MONTHS = [datetime.date(2020, month, 15) for month in range(1, 13)]


def _three_rules(case: Case) -> Clearing:
    clearing = clear(case)
    for rule in ("mp", "chp", "aic"):
        settle(clearing, price(clearing, rule))
    return clearing


def _year(options: Options) -> Case | None:
    """With the compiled code and the templates loaded."""
    if options.rts_gmlc is None:
        print("skipped: it needs --rts-gmlc FOLDER")
        return None
    year = read_case(options.rts_gmlc)
    _three_rules(read_case("demo"))
    _ = Auction(year.window(), Offers.truthful(year.window())).program
    return year


def _drawn(options: Options) -> list[datetime.date]:
    order = np.random.default_rng(options.seed).permutation(len(MONTHS))
    return [MONTHS[month] for month in sorted(order[: options.cases])]


def _write_for_egret(case: Case, options: Options, folder: Path) -> str:
    state = case.state
    initial = {
        unit.name: {"initial_status": hours if on else -hours, "initial_p_output": mw, "initial_q_output": 0}
        for unit, on, hours, mw in zip(case.units, state.on, state.hours, state.power, strict=True)
    }
    (folder / "state.json").write_text(json.dumps(initial))
    paths = str(folder / "state.json"), str(folder / "day.json")
    python("-m", "benchmarks.egret_network", "write", str(options.rts_gmlc), str(case.start), *paths)
    return paths[1]


def rts_gmlc(options: Options) -> None:
    """RTS-GMLC from its folder on the drawn 15ths, with mp, chp and aic."""
    if (year := _year(options)) is None:
        return
    times = []
    for date in _drawn(options):
        seconds, clearing = timed(_three_rules, year.window(date=date))
        times.append(seconds)
        print(
            f"{date!s:28} ours {seconds:8.3f} s  gap {clearing.gap:.1e}, cost {clearing.cost:,.0f}",
            flush=True,
        )
    print(f"{geometric_mean(times):.1f} s by geometric mean")


def against_egret(options: Options) -> None:
    """Networked RTS-GMLC from one file in Egret's JSON, as whole processes. We also price and settle under
    mp, chp and aic. It fails unless each one's cost is at least the other's bound."""
    if (year := _year(options)) is None:
        return
    ratios = Ratios()
    for number, date in enumerate(_drawn(options)):
        with tempfile.TemporaryDirectory() as folder:
            path = _write_for_egret(year.window(date=date), options, Path(folder))
            if number == 0:
                _three_rules(read_case(path))  # Stores the templates.
            ours = unravel("clear", path, "--rules", "mp,chp,aic", "--json")
            peer = python("-m", "benchmarks.egret_network", "clear", path, cap=options.cap)
        day = json.loads(ours.output)
        remark = f"cost {day['cost']:,.0f}, bound {day['bound']:,.0f}"
        if not peer.capped:
            theirs = json.loads(peer.output.splitlines()[-1])
            remark += f"; peer's {theirs['cost']:,.0f} and {theirs['bound']:,.0f}"
            if max(day["bound"], theirs["bound"]) > min(day["cost"], theirs["cost"]) + 1:
                raise RuntimeError(f"{date}: the two disagree: {remark}")
        ratios.add(str(date), ours.seconds, peer.seconds, peer.capped, remark)
    ratios.close()


def secure(options: Options) -> None:
    """The drawn days of `network` with every line as a contingency, against the same days without."""
    if (year := _year(options)) is None:
        return
    network = replace(year.network, contingencies=tuple(line.name for line in year.network.lines))
    ratios = Ratios()
    for date in _drawn(options):
        case = year.window(date=date)
        seconds, clearing = timed(_three_rules, replace(case, network=network))
        ratios.add(str(date), seconds, timed(_three_rules, case)[0], remark=f"gap {clearing.gap:.1e}")
    ratios.close()


def _four_units(load: np.ndarray) -> Case:
    def unit(name: str, bus: str, curve: tuple[float, ...], start: float, hours: int, ramp: float) -> Unit:
        limits = {"min_up": hours, "min_down": hours, "ramp_up": ramp, "ramp_down": ramp}
        return Unit(name, bus=bus, curve=linear_curve(*curve), startup=((0, start),), **limits)

    units = [
        unit("base", "a", (100, 300, 18, 400), 6_000, 8, 80),
        unit("mid", "b", (60, 200, 30, 300), 2_500, 4, 100),
        unit("peak", "c", (20, 100, 60, 150), 400, 1, 100),
        unit("block", "c", (50, 50, 45, 0), 200, 2, 50),
    ]
    stores = [Store("store", bus="c", discharge_limit=40, charge_limit=40, capacity=120, efficiency=0.85)]
    lines = [Line(ends, *ends, 0.1, limit) for ends, limit in (("ab", 200), ("bc", 200), ("ac", 150))]
    return Case(
        demand=np.outer([0.2, 0.3, 0.5], load),
        units=units,
        stores=stores,
        network=Network(buses=tuple("abc"), lines=lines),
        state=initial_state(units, stores, power={"base": 200, "mid": 80}, level={"store": 60}),
    )


def small(options: Options) -> None:
    """Four units, three buses and a store, against demo: noisy days with mp, chp and aic."""
    rng = np.random.default_rng(options.seed)
    demo = read_case("demo")
    load = 480 * demo.demand[0] / demo.demand.max()
    _three_rules(demo)
    _three_rules(_four_units(load))
    ratios = Ratios()
    for day in range(options.cases):
        noise = rng.uniform(0.9, 1) * rng.normal(1, 0.02, demo.periods)
        ours, _ = timed(_three_rules, _four_units(noise * load))
        peer, _ = timed(_three_rules, replace(demo, demand=noise * demo.demand))
        ratios.add(f"day {day + 1}", ours, peer)
    ratios.close()


def _milp_by_period(clearing: Clearing) -> None:
    parts = by_period(Auction(clearing.case, clearing.offers))
    allowed = clearing.effort.allowed(clearing.cost) / len(parts)
    for part in parts:
        search_mip(part, None, Progress(part.coupling.fixed_rows), allowed, clearing.effort.nodes)


def unlinked(options: Options) -> None:
    """MATPOWER cases over a day shaped as demo's, against one MILP a period in HiGHS to the same gap."""
    shape = read_case("demo").demand[0]
    ratios = Ratios()
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder, "day.csv")
        profile.write_text("\n".join(["factor", *map(str, shape / shape.max())]))
        for name in ("case118_ieee", "case200_activ", "case588_sdet"):
            case = read_case(f"pglib:opf/{name}", load_profile=profile)
            clear(case)  # Loads the templates.
            ours, clearing = timed(clear, case)
            ratios.add(name, ours, timed(_milp_by_period, clearing)[0], remark=f"gap {clearing.gap:.1e}")
    ratios.close()
