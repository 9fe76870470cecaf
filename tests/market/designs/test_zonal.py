import json
from dataclasses import replace

import numpy as np
import pytest

from experiments.cli import main
from experiments.papers import italy
from market import Case, Effort, Store, Unit, initial_state, linear_curve, write_case
from market.designs.zonal import auctions


def benchmark(case, folder, capsys, *flags):
    write_case(case, folder / "case.json", overwrite=True)
    status = main(["benchmark", str(folder / "case.json"), "--gap", "0", *flags])
    printed = capsys.readouterr()
    return json.loads(printed.out) if "--json" in flags else (status, printed.out + printed.err)


def stylised():
    case = italy.example(1.69).case
    units = [replace(u, owner=owner, technology="gas") for u, owner in zip(case.units, "xyy", strict=True)]
    return replace(case, units=units)


def test_the_italian_example_with_an_observed_market(tmp_path, capsys):
    (tmp_path / "seen.csv").write_text(
        "Hour;Price;Re-dispatch cost\n1;55,5;0\n2;70;26\n", encoding="utf-8-sig"
    )
    flags = "--markup", "0.5", "--observed", str(tmp_path / "seen.csv")
    result = benchmark(stylised(), tmp_path, capsys, *flags, "--json")
    assert result["by_hour"]["zonal"] == pytest.approx([50, 60])
    assert result["by_hour"]["nodal"] == pytest.approx([-20, 120])
    assert result["redispatch_cost"] == pytest.approx(0.61 * 180 - 0.6 * 30 - 0.01 * 25)
    assert result["profit_by_owner"]["x"] == pytest.approx({"zonal": 20.25, "nodal": 21})
    assert result["profit_by_technology"]["gas"]["zonal"] == pytest.approx(20.25 + 18 + 36.6)
    assert result["distance"]["nodal"]["total"] == pytest.approx(1.69 * (55.5 + 20) + 2.6 * (70 - 120) + 26)
    assert (
        "Observed cost to serve load, less that of each design"
        in benchmark(stylised(), tmp_path, capsys, *flags)[1]
    )


def test_a_weekly_auction_sees_past_midnight(tmp_path, capsys):
    """Staying on at night costs 8 × 100, and a new start 2,000. A daily auction stops all the same."""
    units = [
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("mid", curve=linear_curve(10, 50, 20), startup=((0, 2000),)),
    ]
    case = Case(demand=np.repeat([130, 50], [16, 8]), units=units)
    daily, weekly = (
        benchmark(case, tmp_path, capsys, "--days", "7", "--horizon", h, "--json") for h in ("day", "week")
    )
    assert daily["production_cost"] - weekly["production_cost"] == pytest.approx(6 * (2000 - 800))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("price\n1\n2\n", "needs one column 'redispatch_cost'"),
        ("price,redispatch_cost\n1,0\n", "it has 1 rows, but 2 periods are compared"),
        ("price,redispatch_cost\n1,0\nhigh,0\n", "row 3"),
    ],
)
def test_a_wrong_observed_table_is_explained(tmp_path, capsys, content, message):
    (tmp_path / "seen.csv").write_text(content)
    status, said = benchmark(stylised(), tmp_path, capsys, "--observed", str(tmp_path / "seen.csv"))
    assert status == 2
    assert message in said


def test_a_store_that_was_filled_one_day_can_be_emptied_the_next():
    """The must-run plant's surplus of the first day serves the second."""
    units = [
        Unit("must", curve=linear_curve(10, 10, 1), must_run=True),
        Unit("peak", curve=linear_curve(0, 50, 90)),
    ]
    stores = [Store("store", discharge_limit=5, charge_limit=5, capacity=5)]
    case = Case(demand=[5, 15], units=units, stores=stores)
    case = replace(case, state=replace(initial_state(units, power={"must": 10}), level=[0.0]))
    assert [day.cost for day in auctions(case, [0, 1, 2], Effort(0))] == pytest.approx([10, 10])
