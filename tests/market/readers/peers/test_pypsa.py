import logging
import shutil

import numpy as np
import pytest

from experiments.cli import main
from market import clear, price, read_case

pypsa = pytest.importorskip("pypsa", reason="PyPSA comes with the extra 'pypsa'")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")

from tests.market.readers.peers.pypsa_models import network, pypsa_optimum, varying_network  # noqa: E402


@pytest.fixture(scope="module")
def solved():
    n = network(1)
    pypsa_optimum(n)
    return n


@pytest.fixture(scope="module")
def exported(solved, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pypsa")
    solved.export_to_csv_folder(folder / "tables")
    solved.export_to_netcdf(folder / "network.data")
    return folder


def small(**generator):
    n = pypsa.Network(snapshots=range(3))
    n.add("Bus", "a")
    n.add("Load", "town", bus="a", p_set=[30, 60, 20])
    n.add("Generator", "g", **{"bus": "a", "p_nom": 100, "marginal_cost": 10} | generator)
    return n


def test_a_network_with_commitment_costs_what_it_does_in_pypsa(solved, optimum):
    assert optimum(read_case(solved)) == pytest.approx(solved.objective, rel=1e-7)


def test_a_network_whose_offers_vary_costs_what_it_does_in_pypsa(optimum):
    n = varying_network(1)
    case = read_case(n)
    assert case.limits_energy
    assert optimum(case) == pytest.approx(pypsa_optimum(n), rel=1e-7)


def test_a_limit_on_energy_over_several_days_is_refused_if_it_can_bind(refusal):
    n = small(e_sum_max=100)
    n.snapshot_weightings.loc[:, :] = 12
    assert "a limit on energy over more than a day ('e_sum_max')" in refusal(n)
    n.generators["e_sum_max"] = 3600
    assert not read_case(n).limits_energy


def test_long_snapshots_have_pypsas_cost_and_prices(optimum):
    n = network(3)
    case = read_case(n)
    assert not n.lines.x_pu.any(), "the network was changed"
    assert optimum(case) == pytest.approx(pypsa_optimum(n), rel=1e-7)
    hours = n.snapshot_weightings.objective.to_numpy()
    ours = np.add.reduceat(price(clear(case), "mp").energy, (np.cumsum(hours) - hours).astype(int), axis=1)
    assert ours / hours == pytest.approx(n.buses_t.marginal_price.to_numpy().T, abs=1e-4)


def test_no_ramp_binds_the_first_snapshot_without_an_initial_output(optimum):
    n = small(ramp_limit_up=0.1)
    n.add("Generator", "peak", bus="a", p_nom=100, marginal_cost=50)
    assert optimum(read_case(n)) == pytest.approx(10 * (30 + 40 + 20) + 50 * 20)


@pytest.mark.parametrize("name", ["tables", "network.data"])
def test_its_files_hold_the_same_case(name, solved, exported, content):
    assert content(read_case(exported / name)) == content(read_case(solved))


def test_a_folder_saved_by_a_german_spreadsheet_holds_the_same_case(solved, exported, tmp_path, content):
    for path in (exported / "tables").glob("*.csv"):
        text = path.read_text().replace(",", ";").replace("True", "WAHR").replace("False", "FALSCH")
        text = text.replace(".", ",").replace("220,0;", "220.0;" if path.name == "lines.csv" else "220,0;", 1)
        (tmp_path / path.name).write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert content(read_case(tmp_path)) == content(read_case(solved))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("generators.csv", "True", "maybe", "generators.csv, row 8, column 'committable'"),
        ("generators.csv", "marginal_cost", "Marginal cost", "did you mean 'marginal_cost'"),
        ("snapshots.csv", "objective", "Objective", "did you mean 'objective'"),
        ("loads-p_set.csv", ",b,c,d", "b,c,d,e", "takes the first column, 'b', for the rows' labels"),
        ("loads-p_set.csv", ",b,", ",town,", "a series 'p_set' for the unknown 'town'"),
        ("loads-p_set.csv", "\n0,", "\n0,1,1,1\n0,", "it has 7 rows, but snapshots.csv gives 6"),
    ],
)
def test_what_pypsa_would_misread_is_refused(file, old, new, message, exported, tmp_path, refusal):
    folder = shutil.copytree(exported / "tables", tmp_path / "edited")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    assert message in refusal(folder)


def test_each_generator_is_refused_by_what_we_lack(refusal):
    ramps = {"committable": True, "ramp_limit_up": 0.2, "ramp_limit_start_up": 0.2, "ramp_limit_down": 0.2}
    lacking = {
        "investment ('p_nom_extendable')": {"p_nom_extendable": True},
        "a quadratic cost": {"marginal_cost_quadratic": 0.1},
        "a minimum energy over the horizon ('e_sum_min')": {"e_sum_min": 5.0},
        "a 'ramp_limit_shut_down' (by default 1)": ramps | {"p_init": 30},
        "a first period that is free of the unit's ramp limits": ramps | {"ramp_limit_shut_down": 0.2},
    }
    n = small()
    for number, generator in enumerate(lacking.values()):
        n.add("Generator", f"g{number}", bus="a", p_nom=100, **generator)
    message = refusal(n)
    for number, feature in enumerate(lacking):
        assert f"Generator 'g{number}': {feature}" in message


def test_all_else_that_we_lack_is_refused_in_one_message(refusal):
    n = small()
    n.add("Bus", "heat", carrier="heat")
    n.add("Link", "chp", bus0="a", bus1="heat", bus2="heat", p_nom=1)
    n.add("StorageUnit", "dam", bus="a", p_nom=1, inflow=1, cyclic_state_of_charge=True)
    n.add("GlobalConstraint", "co2", constant=1)
    message = refusal(n)
    for feature in (
        "the carrier 'heat'",
        "'bus2'",
        "'inflow'",
        "'cyclic_state_of_charge'",
        "GlobalConstraint 'co2'",
    ):
        assert feature in message


def test_weightings_and_periods_that_are_no_hours_are_refused(refusal):
    n = small(committable=True)
    n.snapshot_weightings["objective"] = 3
    assert "under snapshot weightings other than" in refusal(n)
    n.snapshot_weightings["objective"] = 365
    assert "snapshot weightings cannot be modelled" in refusal(n)
    n.set_investment_periods([2030, 2040])
    assert "investment periods" in refusal(n)


def test_what_is_left_out_is_listed_and_logging_is_left_alone():
    n = small(capital_cost=5, plant_id=7)
    handlers = list(logging.getLogger().handlers)
    assert (
        "left out of Generator, with no effect on PyPSA's optimum: plant_id, capital_cost"
        in read_case(n).notes
    )
    assert logging.getLogger().handlers == handlers
    assert logging.getLogger().isEnabledFor(logging.ERROR)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"buses_i": 1, "snapshots": 100_000, "loads_t_p_set_i": 100_000}, "it unpacks to"),
        ({"buses_i": 1_000_000}, "1,000,000 buses"),
        ({"latitude": 3}, "not a network as PyPSA's export_to_netcdf writes it"),
    ],
)
def test_a_small_netcdf_file_that_holds_too_much_is_refused(sizes, message, tmp_path, capsys):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "large.nc", "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        file.createVariable("loads_t_p_set", "f8", tuple(sizes), zlib=True)
    assert main(["check", str(tmp_path / "large.nc")]) == 2
    assert message in capsys.readouterr().err


def test_infinite_sizes_dead_lines_and_useless_pumps_cost_what_they_do_in_pypsa(optimum):
    n = small(p_nom=40, marginal_cost=-5)
    n.add("Bus", ["b", "c"])
    n.add("Generator", "far", bus="b", p_nom=np.inf, marginal_cost=7)
    n.add("Generator", "cut off", bus="c", p_nom=100, marginal_cost=-9)
    n.add("Link", "lossy", bus0="b", bus1="a", p_nom=np.inf, efficiency=0.3)
    n.add("Line", "dead", bus0="c", bus1="a", x=0.1)
    n.add("Line", "beside it", bus0="c", bus1="a", x=0.1, s_nom=50)
    reservoir = {"bus": "a", "p_nom": 4, "efficiency_store": 0, "state_of_charge_initial": 3}
    n.add("StorageUnit", "dam", p_min_pu=0, **reservoir)
    n.add("StorageUnit", "pump", **reservoir)
    n.add("StorageUnit", "no tank", bus="a", p_nom=4, max_hours=0)
    assert optimum(read_case(n)) == pytest.approx(pypsa_optimum(n))


def test_an_infinite_commitment_and_a_store_that_is_paid_to_run_are_refused(refusal):
    n = small(p_nom=np.inf, committable=True)
    n.add("StorageUnit", "s", bus="a", p_nom=4, marginal_cost=-1)
    message = refusal(n)
    assert "Generator 'g': an infinite 'p_nom'" in message
    assert "StorageUnit 's': a negative cost of storage" in message


def test_own_columns_that_our_rules_read_are_kept_and_a_missing_value_is_named(tmp_path):
    (tmp_path / "buses.csv").write_text("name,country\na,DE\n")
    (tmp_path / "generators.csv").write_text(
        "name,bus,p_nom,committable,owner,fast_start\ngas,a,9,True,7,no\nbig coal,a,n/a,True,,\n"
    )
    case = read_case(tmp_path)
    assert [(unit.owner, unit.fast_start) for unit in case.units] == [("7", False), ("", None)]
    assert case.network.zone("a") == "DE"
    assert any("'p_nom'" in note and "'big coal'" in note for note in case.notes)
