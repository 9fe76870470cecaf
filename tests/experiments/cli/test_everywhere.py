"""What must hold on any user's machine."""

import io
import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import experiments
from experiments.cli import main

ROOT = Path(__file__).parents[3]


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"unravel {version('unravel-market')}\n"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_that_lacks_a_names_letters_gets_their_codes(here, monkeypatch, encoding):
    text = (here / "case.json").read_text().replace("block2", "Łódź 東京")
    (here / "odd.json").write_text(text, "utf-8")

    def printed(line):
        console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", console)
        assert main(line.split()) == 0
        return console.buffer.getvalue().decode(encoding)

    assert r"\u6771\u4eac" in printed("audit odd.json --rules mp")
    assert "Łódź 東京" in json.loads(printed("clear odd.json --rules mp --json"))["schedule"]


def test_clearing_auditing_and_agents_that_need_no_training_never_import_torch(here):
    lines = [
        "clear case.json",
        "audit case.json --rules mp",
        "simulate case.json --agents policy --days 1 --out a",
        "compare case.json --rules mp --agents bandit --train-days 1 --days 1 --seeds 1 --out b",
        "compare case.json --rules mp --agents best-response --days 1 --seeds 1 --out c",
    ]
    script = (
        "import sys; from experiments.cli import main\n"
        "for line in sys.argv[1:]: assert (main(line.split()), 'torch' in sys.modules) == (0, False), line"
    )
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{script}", *lines]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_workers_orders_do_not_come_on_its_standard_input(here, capfd):
    """With a read pending there, loading a library would hang on Windows."""
    (here / "nosy.py").write_text(
        "import os, sys\n"
        "from market.pricing.rules.mp import price as marginal\n"
        "def price(clearing):\n"
        "    print('stdin is empty:', os.path.samestat(os.fstat(0), os.stat(os.devnull)))\n"
        "    return marginal(clearing)\n"
    )
    settings = {"rules": "nosy.py", "agents": "truthful", "seeds": 2, "days": 1, "audit_days": 0}
    experiments.compare("case.json", workers=2, progress=False, out="out", **settings)
    assert set(capfd.readouterr().err.splitlines()) == {"stdin is empty: True"}
