"""The example notebook runs, and a `pypsa.Network` does wherever a case does."""

import json
import logging
from pathlib import Path

import pytest

import experiments
from market import InputError, read_case

pypsa = pytest.importorskip("pypsa")

CELLS = json.loads((Path(__file__).parents[2] / "examples/from-pypsa.ipynb").read_text("utf-8"))["cells"]
CODE = [cell for cell in CELLS if cell["cell_type"] == "code"]


def run(cells):
    names = {}
    for cell in cells:
        exec("".join(cell["source"]), names)
    return names


def test_it_is_stored_without_outputs():
    assert [(cell["outputs"], cell["execution_count"]) for cell in CODE] == [([], None)] * len(CODE)


def test_it_leads_to_the_funnel(here, capsys, caplog):
    caplog.set_level(logging.INFO)
    (here / "results").rename(here / "sample")
    names = run(CODE)
    # By hand: the hills give 66, 69, 70 and 63 MW, of which wind 6, 9, 15 and 3, and block1 runs throughout.
    assert names["clearing"].cost == pytest.approx(10 * 235 + 20 * 200 + 50 * (4 + 6 + 10 + 5))
    audit = names["audit"].frame().set_index("unit")
    assert list(audit.loc["block2", ["loc", "gain"]]) == pytest.approx([4 * 50 * (50 - 22)] * 2)
    assert str(names["results"]) in capsys.readouterr().out
    assert names["results"].funnel().set_index("rule").loc["mp", "extra_cost"] > 0
    assert "model.step" not in caplog.text


def test_simulate_and_train_take_a_network_as_the_case_that_it_holds(here, assert_same):
    network = run(CODE[:1])["network"]
    policy = experiments.train(network, days=2, progress=False, out="trained")
    for out, case in {"a": network, "b": read_case(network)}.items():
        experiments.simulate(case, agents=policy, days=1, progress=False, out=out)
    assert_same("a", "b")
    network.generators.loc["peak", "p_nom_extendable"] = True
    with pytest.raises(InputError, match="peak"):
        experiments.compare([network], out="c")
