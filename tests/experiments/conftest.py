import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments.cli import main

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def here(tmp_path, monkeypatch):
    """The working folder, with a copy of the stored samples. `case.json` is the two-block case."""
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def unravel(here, capsys):
    def run(line, status=0):
        found = main(line.split())
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture
def assert_same():
    """Two results folders hold the same files, with the same tables and policies."""

    def names(folder):
        return sorted(path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())

    def check(first, second):
        assert names(first) == names(second)
        assert Path("days.parquet") in names(first)
        for name in names(first):
            if name.suffix == ".parquet":
                tables = (pd.read_parquet(Path(folder, name)) for folder in (first, second))
                pd.testing.assert_frame_equal(*tables, check_exact=True)
            elif name.stem == "policy":
                assert Path(first, name).read_bytes() == Path(second, name).read_bytes()

    return check


@pytest.fixture
def watched_rule(here):
    """`watched.py` is `mp`, and adds a line to the file that this returns for each auction that it prices.

    At the auction whose number is in `trap`, once, it does what the rest of that file says.
    """
    (here / "watched.py").write_text(
        f"""
import os, signal, time
from pathlib import Path
from market.pricing.rules.mp import price as marginal

def price(clearing):
    log, trap = Path({str(here / "priced")!r}), Path({str(here / "trap")!r})
    with log.open("a") as file:
        file.write(f"{{os.getpid()}}\\n")
    try:
        when, what = trap.read_text().split(" ", 1)
        if len(log.read_text().split()) >= int(when):
            trap.unlink()
            exec(what)
    except FileNotFoundError:
        pass
    return marginal(clearing)
"""
    )
    return here / "priced"
