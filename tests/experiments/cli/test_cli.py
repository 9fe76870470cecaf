import json
import subprocess
import sys

import pytest

from experiments.cli import main
from market import write_case
from tests.cases import two_blocks


@pytest.mark.parametrize("arguments", [["--help"], ["clear", "--rules", "mp"]])
def test_help_and_clear_load_no_torch(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "experiments", *arguments], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert (run.returncode, "market.errors" in imported) == (0, True)
    assert not imported & {"torch", "mesa"}


def test_clear_prints_the_documented_json(tmp_path, capsys):
    write_case(two_blocks(), tmp_path / "blocks.json")
    assert main(["clear", str(tmp_path / "blocks.json"), "--rules", "mp,chp", "--gap", "0", "--json"]) == 0
    day = json.loads(capsys.readouterr().out)
    assert (day["cost"], day["bound"], day["unserved"], day["surplus"]) == pytest.approx(
        (2100, 2100, 0, 0), abs=1e-3
    )
    assert day["schedule"]["block1"] == {"on": [1], "power": [50], "reserve": {}}
    mp, chp = day["rules"]["mp"], day["rules"]["chp"]
    assert (*mp["energy_price"]["system"], *chp["energy_price"]["system"]) == pytest.approx((50, 22))
    assert mp["participants"]["block2"]["loc"] == mp["loc"] == pytest.approx(1400)
    assert (chp["shortfall"], chp["uplift"], chp["consumer_payment"]) == pytest.approx(
        (280, 280, 120 * 22 + 280)
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["clear", "nowhere.json"], "no such file"),
        (["clear", "--rules", "lmp"], "no rule 'lmp'"),
        (["clear", "--periods", "25"], "it has 24"),
        (["clear", "--gap", "-1"], "gap"),
        (["clear", "--uplift", "loc:2"], "no uplift"),
        (["clear", "--date", "2020-01-01"], "no calendar"),
        (["clear", "--n-1"], "needs a network"),
        (["audit", "--most", "0"], "at least 1"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(arguments, message, capsys):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("unravel: ")) == ("", 1)
    assert message in printed.err
