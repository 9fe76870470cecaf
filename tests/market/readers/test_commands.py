import argparse
import json

import pytest

from experiments.cli.commands import check, convert
from market.errors import InputError
from market.readers import read_case


def run(command, *words):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return command.run(parser.parse_args(map(str, words)))


def test_check_summarises(tables, capsys):
    assert run(check, tables) == 0
    summary = capsys.readouterr().out
    for said in ("Three towns: no problems", "4 with 550 MW; 1 on at the start", "3 buses, 2 zones, 3 lines"):
        assert said in summary


def test_check_lists_more_problems_than_other_commands_do(tmp_path):
    units = {f"g{n}": {"power_output_maximum": 5} for n in range(60)}
    (tmp_path / "x.json").write_text(json.dumps({"demand": [1], "thermal_generators": units}))
    with pytest.raises(InputError) as caught:
        run(check, tmp_path / "x.json")
    assert str(caught.value).count("it has no cost") == 60


def test_convert_keeps_the_periods_asked_for(tables, tmp_path, content):
    assert run(convert, tables, tmp_path / "out.xlsx", "--periods", 6) == 0
    assert content(read_case(tmp_path / "out.xlsx")) == content(read_case(tables).window(6))
