import json
from pathlib import Path

import pytest

from market import Effort, clear

SHARED = Path(__file__).parents[4].parent / "shared" / "data"


@pytest.fixture
def saved(tmp_path):
    """A model as a JSON file."""

    def save(data, name="model.json"):
        (tmp_path / name).write_text(json.dumps(data))
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def published():
    """The path of one of a tool's own test instances."""

    def path(tool, name):
        if not (SHARED / tool).is_dir():
            pytest.skip(f"the instances of {tool} are not at ../shared/data/{tool}")
        return next((SHARED / tool).glob(f"{name}.json*"))

    return path


@pytest.fixture(scope="session")
def optimum():
    """What the other tools minimise: cost and penalties, less the value of elastic load."""
    return lambda case, gap=0.0: clear(case, effort=Effort(gap=gap)).solution.objective
