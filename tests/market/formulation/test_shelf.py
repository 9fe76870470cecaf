"""Templates on disk save time, and change nothing."""

import os

import numpy as np
import pytest

from market import Offers
from market.formulation.auction import Auction
from market.formulation.compiler import shelf, template
from tests.generated import random_case


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Builds one case's matrix as a new process would, with `tmp_path/shelf` as its folder."""
    monkeypatch.setattr(shelf, "FOLDER", tmp_path / "shelf")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "caches"))

    def build():
        shelf._prune.cache_clear()
        template.pattern.cache_clear()
        template._template.cache_clear()
        case = random_case(0, extended=True)
        built = Auction(case, Offers.truthful(case)).program
        return np.column_stack([built.matrix.toarray(), built.row_lower, built.row_upper])

    return build


def test_a_warm_shelf_gives_the_same_program_without_compiling(program, monkeypatch):
    cold = program()
    monkeypatch.setattr(template, "_compile", None)
    assert np.array_equal(program(), cold)


def test_damaged_files_are_made_again(program, tmp_path, monkeypatch):
    cold = program()
    for number, path in enumerate(sorted((tmp_path / "shelf").iterdir())):
        whole = path.read_bytes()
        middle = len(whole) // 2
        flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]
        path.write_bytes([b"", whole[:middle], b"noise" * 99, flipped][number % 4])
    assert np.array_equal(program(), cold)
    monkeypatch.setattr(template, "_compile", None)
    assert np.array_equal(program(), cold)


def test_the_users_cache_stands_in_for_a_folder_that_cannot_be_made(program, tmp_path, monkeypatch):
    (tmp_path / "shelf").write_text("a file")
    cold = program()
    monkeypatch.setattr(template, "_compile", None)
    assert np.array_equal(program(), cold)
    assert any((tmp_path / "caches" / "unravel" / "templates").iterdir())


def test_the_oldest_templates_are_removed(program, tmp_path, monkeypatch):
    (tmp_path / "shelf").mkdir()
    for second in range(5):
        path = tmp_path / "shelf" / f"old{second}.npz"
        path.touch()
        os.utime(path, (second, second))
    monkeypatch.setattr(shelf, "MOST_FILES", 2)
    cold = program()
    assert sorted(path.stem for path in (tmp_path / "shelf").glob("old*")) == ["old3", "old4"]
    monkeypatch.setattr(template, "_compile", None)
    assert np.array_equal(program(), cold)


def test_folders_that_cannot_be_made_are_done_without(program, tmp_path):
    (tmp_path / "shelf").write_text("a file")
    (tmp_path / "caches").write_text("a file")
    without = program()
    (tmp_path / "shelf").unlink()
    assert np.array_equal(program(), without)


def test_edited_constraints_are_not_taken_from_the_shelf(program, tmp_path, monkeypatch):
    program()
    before = len(list((tmp_path / "shelf").iterdir()))
    monkeypatch.setattr(shelf, "_stamp", lambda: (0, "edited"))
    program()
    assert len(list((tmp_path / "shelf").iterdir())) == 2 * before > 0
