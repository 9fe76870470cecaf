"""A rule that fails is named, and leaves the other rules their results."""

import json

import pytest

from experiments.cli import main
from market import write_case
from tests.cases import two_blocks

COMMANDS = ["clear", "audit", "realtime"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case(two_blocks(), "case.json")
    (tmp_path / "stalls.py").write_text(
        "from market import SolverError\ndef price(clearing):\n    raise SolverError('no duals')\n"
    )
    (tmp_path / "slips.py").write_text("def price(clearing):\n    return 1 / 0\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_others_are_printed_as_without_it(command, capsys):
    assert main([command, "case.json", "--rules", "mp,elmp"]) == 0
    alone = capsys.readouterr().out
    assert main([command, "case.json", "--rules", "mp,stalls.py,elmp"]) == 1
    printed = capsys.readouterr()
    assert printed.out == alone
    assert "unravel: rule stalls.py failed: no duals" in printed.err


@pytest.mark.parametrize("command", COMMANDS)
def test_json_names_it_and_a_bad_option_is_bad_input(command, capsys):
    assert main([command, "case.json", "--rules", "mmwp:recovery=week,mp", "--json"]) == 2
    document = json.loads(capsys.readouterr().out)
    assert list(document["rules"]) == ["mp"]
    assert "day or hour" in document["failed"]["mmwp:recovery=week"]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_slip_in_a_users_rule_keeps_its_traceback(command, capsys):
    with pytest.raises(ZeroDivisionError, match=r"rule slips\.py failed"):
        main([command, "case.json", "--rules", "slips.py,mp", "--json"])
    assert list(json.loads(capsys.readouterr().out)["rules"]) == ["mp"]


@pytest.mark.parametrize("command", COMMANDS)
def test_with_no_rule_left_there_is_only_the_message(command, capsys):
    assert main([command, "case.json", "--rules", "stalls.py"]) == 1
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "rule stalls.py failed" in printed.err


def test_the_page_is_written_and_names_it(tmp_path):
    assert main(["clear", "case.json", "--rules", "stalls.py,mp", "--split", "--html", "day.html"]) == 1
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert "rule stalls.py failed: no duals" in page
    assert "under mp" in page
