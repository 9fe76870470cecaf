"""The manual's examples run, and its links lead somewhere."""

import importlib
import re
import shlex
from pathlib import Path

import pytest

from agents import Observation
from agents.features import ADDED_FEATURES, FEATURES
from experiments.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["tutorial.md", "extending.md", "learning.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```(python|sh)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S), {}
    assert blocks
    for language, code in blocks:
        if language == "sh":
            assert {main(shlex.split(line)[1:]) for line in code.splitlines()} == {0}
        elif file := re.match(r"# (\w+\.py)\n", code):
            Path(file[1]).write_text(code)
        else:
            exec(code, names)


def test_every_observation_and_input_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/learning.md").read_text()))
    assert {*Observation._fields, *FEATURES, *ADDED_FEATURES} <= listed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("package", ["market", "agents", "sim", "experiments"])
def test_the_public_names_are_just_those_documented(package):
    section = re.search(rf"## `{package}`.*?(?=\n## |\Z)", (ROOT / "docs/api.md").read_text(), re.S)[0]
    first_cells = "".join(re.findall(r"^\| (`.*?) \|", section, re.M))
    module = importlib.import_module(package)
    assert set(re.findall(r"`(\w+)", first_cells)) == set(module.__all__)
    assert all(callable(getattr(module, name)) for name in module.__all__)


@pytest.mark.parametrize("study", sorted((ROOT / "examples").glob("*.toml")), ids=lambda study: study.name)
def test_the_example_studies_are_valid(study, monkeypatch):
    monkeypatch.setattr("experiments.studies.dry_run.SAMPLE_SECONDS", 0)
    assert main(["compare", str(study), "--dry-run"]) == 0
