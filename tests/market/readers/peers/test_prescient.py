import datetime

import pytest

from market import read_case
from tests.market.readers.peers.conftest import SHARED

STARTS = ",".join(
    f"Start {what}" for kind in ("Hot", "Warm", "Cold") for what in (f"Time {kind} Hr", f"Heat {kind} MBTU")
)
FILES = {
    "bus": "Bus ID,MW Load,Area\n1,0,A\n2,50,A\n",
    "branch": "UID,From Bus,To Bus,X,Cont Rating,LTE Rating,STE Rating\nL,1,2,0.1,500,600,700\n",
    "gen": "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
    f"Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,{STARTS}\n"
    "1_1,1,NUCLEAR,100,50,12,8,10,2,0.5,1,10000,10000,12,500,,,20,900\n"
    "11,1,CT,100,10,1,1,10,9,0.4,1,10000,10000,,,,,,\n",
    "initial_status": "1_1,11\n-2,5,\n0,50\n",
    "timeseries_pointers": "Simulation,Object,Parameter,Data File\nDAY_AHEAD,A,MW Load,day.csv\n",
    "day": "Year,Month,Day,Period,A\n" + "".join(f"2030,1,1,{hour},50\n" for hour in range(1, 25)),
}


@pytest.fixture
def folder(tmp_path):
    def written(**changes):
        for name, text in (FILES | changes).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return written


def test_the_initial_status_and_blank_starts_are_read(folder, optimum):
    case = read_case(folder())
    assert [unit.startup for unit in case.units] == [((12, 1000), (20, 1800)), ((1, 0),)]
    assert (case.state.power.tolist(), case.network.lines[0].emergency_limit) == ([0, 50], 700)
    # The turbine serves the load alone, so it is never at the minimum output from which it could stop.
    assert optimum(case) == pytest.approx(24 * 50 * 90)


def test_without_an_initial_status_every_unit_is_on_as_in_egret(folder):
    assert read_case(folder(initial_status=None)).state.power.tolist() == [50, 10]


def test_a_reserve_is_known_by_its_name(folder):
    reserves = "Reserve Product,Requirement (MW)\nSpin_Up_RA,5\nReg_Down,2\nFlex_Up,1\n"
    bought = 'Simulation_Parameters,DAY_AHEAD\nReserve_Products,"(Spin_Up, Reg_Down)"\n'
    products = read_case(folder(reserves=reserves, simulation_objects=bought)).products
    assert [(p.direction, p.response_minutes, p.zones, p.requirement[0]) for p in products] == [
        ("up", 10, ("A",), 5),
        ("down", 5, (), 2),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_status": "1_1,11\n-2,\n"}, "initial_status.csv: it gives no hours on or off for '11'"),
        ({"initial_status": "1_1,11\n0,5\n"}, "'1_1' has 0 hours"),
        (
            {"reserves": "Reserve Product,Requirement (MW)\nSpin,5\n"},
            "reserve 'Spin': reserves.csv gives it no",
        ),
    ],
)
def test_what_egret_could_not_read_is_named(changes, message, folder, refusal):
    assert message in refusal(folder(**changes))


def test_prescients_own_example_costs_what_it_does_in_egret(optimum):
    """By Egret 0.6.2 with CBC. It rounds fuel to 0.01 MMBTU, which explains the cents."""
    if not (SHARED / "Prescient").is_dir():
        pytest.skip("Prescient's example is not at ../shared/data/Prescient")
    year = read_case(SHARED / "Prescient" / "5bus")
    for month, day, cost in ((1, 1, 18_953.25), (7, 15, 28_380.68), (8, 20, 45_205.36)):
        assert optimum(year.window(date=datetime.date(2020, month, day))) == pytest.approx(cost, abs=0.1)
