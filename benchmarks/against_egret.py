"""Market days against Egret: the first 24 periods, to a proven gap of 1e-3, with the same HiGHS."""

import json
import tempfile
from pathlib import Path

from benchmarks.cases import ROOT, Options
from benchmarks.timing import Ratios, Timed, python, timed, unravel
from market import read_case, write_case
from sim import Market, Settings


def _egret(path: Path, options: Options) -> tuple[Timed, str]:
    peer = python("-m", "benchmarks.egret_day", str(path), cap=options.cap)
    return peer, "" if peer.capped else f"peer's cost {json.loads(peer.output.splitlines()[-1])['cost']:,.0f}"


def _clear(name: str) -> Timed:
    return unravel(
        "clear", f"pglib:{name}", "--periods", "24", "--gap", "1e-3", "--rules", "mp,chp,aic", "--json"
    )


def _days(names: list[str], options: Options) -> None:
    """Another day of each fleet comes first, and compiles the kernel and the fleet's templates."""
    for family in sorted({name.split("/")[0] for name in names}):
        days = sorted(f"{family}/{path.stem}" for path in (ROOT / family).glob("*.json"))
        _clear(min(days, key=lambda day: day in names))
    ratios = Ratios()
    for name in names:
        ours = _clear(name)
        peer, remark = _egret(ROOT / f"{name}.json", options)
        day = json.loads(ours.output)
        if day["gap"] > 1e-3:
            raise RuntimeError(f"{name}: the gap is {day['gap']}")
        remark = f"{ours.megabytes:.0f} MB, gap {day['gap']:.1e}, cost {day['cost']:,.0f} {remark}"
        ratios.add(name, ours.seconds, peer.seconds, peer.capped, remark)
    ratios.close()


def large(options: Options) -> None:
    """FERC and California, as whole processes. We also price and settle under mp, chp and aic."""
    _days(options.draw("ferc", "ca"), options)


def rts(options: Options) -> None:
    """RTS-GMLC, as whole processes. We also price and settle under mp, chp and aic."""
    _days(options.draw("rts_gmlc"), options)


def simulated(options: Options) -> None:
    """The third day of a noisy RTS-GMLC simulation with exploring bandits, its benchmark included.
    Egret clears that day from the same state, at true costs."""
    ratios = Ratios()
    for name in options.draw("rts_gmlc"):
        market = Market(read_case(f"pglib:{name}"), "bandit", Settings(nodes=100_000))
        for _ in range(3):
            seconds, _ = timed(market.step)
        assert market.record is not None
        with tempfile.TemporaryDirectory() as folder:
            write_case(market.record.case, path := Path(folder, "day.json"))
            day = json.loads(path.read_text())
            for kind in ("thermal_generators", "renewable_generators"):
                for key, generator in day[kind].items():
                    generator["name"] = key
            path.write_text(json.dumps(day))
            peer, remark = _egret(path, options)
        measures = market.record.measures()
        remark = f"gap {measures['gap']:.1e}, cost {measures['true_cost']:,.0f} {remark}"
        remark = f"{(market.record.offers.mode > 0).sum()} not economic, {remark}"
        ratios.add(name, seconds, peer.seconds, peer.capped, remark)
    ratios.close()
