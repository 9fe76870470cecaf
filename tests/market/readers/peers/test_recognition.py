import copy
import gzip
import json
import random
import subprocess
import sys

import pytest

from experiments.cli import main
from market import InputError, read_case
from market.readers.peers.recognition import MAX_GUNZIPPED_BYTES
from tests.market.readers.peers.egret_models import model
from tests.market.readers.peers.unit_commitment_jl_models import instance

MODELS = pytest.mark.parametrize("data", [model(4), instance(0)], ids=["egret", "unit_commitment_jl"])


@MODELS
def test_a_model_is_recognised_whatever_its_name_and_packing(data, saved, tmp_path, content):
    expected = content(read_case(saved(data)))
    (tmp_path / "packed.json").write_bytes(gzip.compress(json.dumps(data).encode()))
    (tmp_path / "model.txt").write_text(json.dumps(data, indent=1), encoding="utf-16")
    assert content(read_case(tmp_path / "packed.json")) == expected
    assert content(read_case(tmp_path / "model.txt")) == expected


def test_a_gzip_file_that_unpacks_to_too_much_is_refused(tmp_path, capsys):
    (tmp_path / "large.json.gz").write_bytes(gzip.compress(b" " * (MAX_GUNZIPPED_BYTES // 4)) * 500)
    assert main(["check", str(tmp_path / "large.json.gz")]) == 2
    assert "unpacks to more than the limit of 32 MB" in capsys.readouterr().err


def test_a_gzip_file_of_too_many_objects_is_refused(tmp_path, refusal):
    (tmp_path / "many.json.gz").write_bytes(gzip.compress(b"[" + b"{}," * 2_000_000 + b"{}]"))
    assert "1,000,000 objects and lists" in refusal(tmp_path / "many.json.gz")


def test_a_gzip_file_that_was_cut_short_is_refused(tmp_path, refusal):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(json.dumps(model(0)).encode())[:-40])
    assert "damaged gzip file" in refusal(tmp_path / "cut.gz")


def test_only_a_path_or_a_network_is_read(refusal):
    assert "not from dict" in refusal({})


def test_pypsa_is_imported_only_for_its_own_networks_and_missed_by_name(saved, tmp_path):
    (tmp_path / "network.csv").write_text("name,pypsa_version\ngrid,1.4.0\n")
    code = f"""if True:
        import sys, market
        market.read_case({str(saved(model(0)))!r})
        assert "pypsa" not in sys.modules
        sys.modules["pypsa"] = None
        market.read_case({str(tmp_path)!r})"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "PyPSA is not installed; run: pip install 'unravel-market[pypsa]'" in result.stderr


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@MODELS
def test_any_damaged_value_is_read_or_refused(data, saved):
    draw = random.Random(0)
    values = [
        None,
        0,
        -1,
        1e-320,
        1e300,
        float("nan"),
        float("inf"),
        10**400,
        True,
        "",
        "a",
        [],
        [[]],
        {},
        {"a": {}},
    ]
    refused = 0
    for _ in range(150):
        damaged = copy.deepcopy(data)
        node, key = draw.choice(list(places(damaged)))
        node[key] = draw.choice(values)
        try:
            read_case(saved(damaged))
        except InputError:
            refused += 1
    assert 50 < refused < 150


@pytest.mark.parametrize(
    ("files", "source", "tool"),
    [
        (
            {"powerplant_units.csv": "name\n", "demand_df.csv": "datetime\n", "config.yaml": "a:"},
            "",
            "ASSUME",
        ),
        ({"example_01/powerplant_units.csv": "name\n"}, "", "ASSUME"),
        (
            {"net.json": '{"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}'},
            "net.json",
            "pandapower",
        ),
        ({"net.json": '{"_module": "pandapower.auxiliary"}'}, "", "pandapower"),
        ({"bus.csv": "name\n", "gen.csv": "name\n", "ext_grid.csv": "name\n"}, "", "pandapower"),
        ({"model.xml": '<?xml version="1.0"?>\n<MasterDataSet xmlns="x">'}, "model.xml", "PLEXOS"),
        ({"model.xml": "<MasterDataSet>", "Gas price.csv": "Year\n"}, "", "PLEXOS"),
    ],
)
def test_a_tool_that_is_not_read_is_named(files, source, tool, tmp_path, refusal):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert f"it is a model of {tool}, which Unravel does not read; " in refusal(tmp_path / source)
