"""What a release offered, every later one offers. Each file in `releases` has what one added."""

import importlib
import inspect
import json
import re
from pathlib import Path

import gymnasium
import pytest

from experiments.cli import main

ROOT = Path(__file__).parent.parent


def released(kind):
    files = sorted((ROOT / "tests/releases").glob("*.json"))
    return [entry for path in files for entry in json.loads(path.read_text())[kind].items()]


@pytest.mark.parametrize(("place", "arguments"), released("names"))
def test_a_name_takes_the_arguments_that_it_took(place, arguments):
    module, name = place.split(":")
    found = getattr(importlib.import_module(module), name)
    if arguments:
        by_position, _, by_keyword = (part.split() for part in arguments.partition("*"))
        signature = inspect.signature(found)
        assert list(signature.parameters)[: len(by_position)] == by_position
        signature.bind(*by_position, **dict.fromkeys(by_keyword))


@pytest.mark.parametrize(("command", "flags"), released("flags"))
def test_a_command_takes_the_flags_that_it_took(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(("name", "inputs", "actions"), [("Unravel-v0", 23, 3), ("Unravel-v1", 29, 5)])
def test_a_released_environment_keeps_its_spaces(name, inputs, actions):
    importlib.import_module("sim")
    environment = gymnasium.make(name)
    assert (environment.observation_space.shape, environment.action_space.n) == ((inputs,), actions)


def test_every_import_that_the_manual_shows_works():
    pages = "\n".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    lines = set(re.findall(r"^(?:from|import) (?:market|agents|sim|experiments)\b.*", pages, re.M))
    assert len(lines) > 3
    for line in lines:
        exec(line, {})


def test_no_package_lists_more_than_a_dozen_entries():
    """The catalogue of rules aside, in which each file is one rule."""
    for package in ("market", "agents", "sim", "experiments"):
        for folder in (path.parent for path in (ROOT / package).rglob("__init__.py")):
            entries = [path.name for path in folder.iterdir() if not path.name.startswith(("__", "py.typed"))]
            assert len(entries) <= 12 or folder.name == "rules", folder
