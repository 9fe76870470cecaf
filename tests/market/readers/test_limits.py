"""Small files that would take minutes or gigabytes are refused at once."""

import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from market import Bid, Case, InputError, Link, Network, Renewable, Unit, clear, read_case, write_case
from market.validation import limits

UNITS = {"g": {"power_output_maximum": 100, "marginal_cost": 10}}
STEP = {"quantity": 1, "price": 1}
CALENDAR = {"time_periods": 20_000, "start": "2030-01-01"}

CAPPED = """
import contextlib, io, json, resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
from experiments.cli import main
for path in sys.argv[1:]:
    command = "clear" if path.endswith("uneven.json") else "check"
    began = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()) as said:
        status = main(["compare", path, "--dry-run"] if path.endswith(".toml") else [command, path])
    print(json.dumps([status, time.process_time() - began, said.getvalue()]), flush=True)
"""


def case(**more):
    return json.dumps({"demand": 5, "time_periods": 24, "thermal_generators": UNITS, **more})


def workbook(rows):
    blank, filled = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(blank)
    with zipfile.ZipFile(blank) as source, zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            text = source.read(name).decode().replace("<sheetData/>", "<sheetData></sheetData>")
            target.writestr(name, text.replace("<sheetData>", f"<sheetData>{rows}"))
    return filled.getvalue()


FILES = {
    "wide/load.csv": (
        lambda: "period," + ",".join(f"b{n}" for n in range(4_000)) + "\n" + "1,1\n" * 100_000,
        "cells short of its 4,001 headings",
    ),
    "wider/load.csv": (lambda: "a," * 10**6 + "\n1\n", "1,000,001 columns"),
    "key.toml": (lambda: "a." * 40_000 + "a = 1", "line 1: a key has more than 16 parts"),
    "table.toml": (lambda: "x = '''\n'''\n[" + '"=" . ' * 40_000 + "a]", "line 3: a key has more than 16"),
    "digits.toml": (lambda: "days = " + "9" * 9_000, "thousands of digits"),
    "large.toml": (lambda: 'cases = "demo"\ngap = ' + "9" * 400, "is too large"),
    "open.m": (lambda: ";bus(" * 100_000, "never closed"),
    "spaces.m": (lambda: "mpc.bus" + " " * 10**6 + "x", "line 1: "),
    "fuels.m": (lambda: "mpc.genfuel={" * 50_000, "never closed"),
    "continued.m": (lambda: "mpc.bus = [" + "1 ...\n" * 100_000 + "];", "not a MATPOWER case"),
    "steps.json": (
        lambda: case(**CALENDAR, bids={"b": {"side": "buy", "steps": [STEP] * 2_000}}),
        "80,020,000 values to fill in",
    ),
    "renewables.json": (
        lambda: case(**CALENDAR, renewable_generators={n: {"power_output_maximum": 1} for n in range(4_000)}),
        "values to fill in",
    ),
    "uneven.json": (
        lambda: case(bids={n: {"side": "buy", "steps": [STEP] * (1 if n else 2_000)} for n in range(2_000)}),
        "variables in an auction",
    ),
    "keys.json": (lambda: case(**{f"thermal{n}": 1 for n in range(100_000)}), "there are more problems"),
    "lists.json": (lambda: "[" + "[]," * 10**7 + "[]]", "lists, objects and strings"),
    "row.xlsx": (lambda: workbook("<row>" + "<c/>" * 3_000_000 + "</row>"), "XML tags in one piece"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_each_is_refused_in_seconds_under_a_cap_of_3_gb(tmp_path):
    sources = []
    for name, (make, _) in FILES.items():
        path, content = tmp_path / name, make()
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        sources.append(tmp_path / name.split("/")[0])
    run = subprocess.run([sys.executable, "-c", CAPPED, *sources], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    for (name, (_, message)), line in zip(FILES.items(), run.stdout.splitlines(), strict=True):
        status, seconds, said = json.loads(line)
        assert (status, message in said, seconds < 15) == (2, True, True), (name, seconds, said[:300])


@pytest.mark.parametrize("name", ["case.json", "tables"])
def test_series_that_are_written_out_do_not_count_as_spread(content, tmp_path, monkeypatch, name):
    """Tables hold a constant series as one value, so none of these is constant."""
    rising = np.arange(1.0, 5)
    buses = tuple("abc")
    large = Case(
        demand=[rising] * 3,
        network=Network(buses, links=[Link(bus, "a", bus, 9) for bus in "bc"]),
        renewables=[Renewable(f"wind {bus}", minimum=rising, maximum=2 * rising, bus=bus) for bus in buses],
        bids=[Bid("mill", side="buy", quantity=[rising] * 2, price=[2 * rising, rising], bus="a")],
    )
    monkeypatch.setattr(limits, "MAX_SPREAD_VALUES", 0)
    write_case(large, tmp_path / name)
    assert content(read_case(tmp_path / name)) == content(large)
    (tmp_path / "short.json").write_text(case(demand=[5]))
    with pytest.raises(InputError, match="24 values to fill in for series that are not written out"):
        read_case(tmp_path / "short.json")


def test_the_densest_json_that_we_write_has_no_limit_but_its_size(tmp_path, monkeypatch):
    points = tuple((mw, mw) for mw in range(10))
    write_case(
        Case(demand=[5], units=[Unit(str(n), curve=points) for n in range(50)]), tmp_path / "case.json"
    )
    monkeypatch.setattr("market.readers.json_files.case.MAX_JSON_ITEMS", 0)
    assert len(read_case(tmp_path / "case.json").units) == 50


def test_a_case_that_is_too_large_to_clear_opens_and_says_so(tmp_path, monkeypatch):
    (tmp_path / "case.json").write_text(case())
    monkeypatch.setitem(limits._COUNTS, "variables", (10, "variables"))
    large = read_case(tmp_path / "case.json")
    assert any("too large to clear" in note for note in large.notes)
    with pytest.raises(InputError, match="variables; the limit is 10"):
        clear(large)
    assert clear(large.window(1)).cost == pytest.approx(50)
