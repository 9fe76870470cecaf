"""The product as a user installs it. `make install-check` runs this; it compiles the kernel afresh.

The new environments borrow their dependencies from this one, so torch is not downloaded again.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("market", "agents", "sim", "experiments")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as a repository of its own, so that building leaves nothing in the checkout."""
    copy = tmp_path_factory.mktemp("repository")
    names = call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    call("git", "init", "-q", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call(
        "git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-qm",
        "All",
        cwd=copy,
    )
    return copy


def wheel(repository, folder):
    call(sys.executable, "-m", "build", "--outdir", folder, repository)
    return next(folder.glob("*.whl"))


def install(source, venv):
    call(sys.executable, "-m", "venv", "--without-pip", venv)
    (site_packages(venv) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    call(venv / "bin/python", "-m", "pip", "install", "--no-deps", "--ignore-installed", source, cwd=venv)
    return venv


def site_packages(venv):
    return next(venv.glob("lib/*/site-packages"))


def product(folder):
    files = (path for package in PACKAGES for path in (folder / package).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files if "__pycache__" not in path.parts}


def test_a_git_url_installs_every_file(repository, tmp_path):
    venv = install(f"git+{repository.as_uri()}", tmp_path / "venv")
    assert product(site_packages(venv)) == product(repository)
    assert "compare" in call(venv / "bin/unravel", "--help", cwd=tmp_path)


def test_a_wheel_installs_every_file_and_compare_runs_from_a_read_only_folder(repository, tmp_path):
    venv = install(wheel(repository, tmp_path / "dist"), tmp_path / "venv")
    assert product(site_packages(venv)) == product(repository)
    # Root may write anywhere, unless it gives that right up.
    limited = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)
    user = {"cwd": tmp_path, "env": {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}}
    call("chmod", "-R", "a-w", venv)
    try:
        where = "import market, os; print(market.__path__[0], os.access(market.__path__[0], os.W_OK))"
        found = call(*limited, venv / "bin/python", "-c", where, **user)
        assert found.strip() == f"{site_packages(venv) / 'market'} False"
        flags = "--rules mp,chp --periods 4 --train-days 8 --days 2 --seeds 1 --audit-days 0 --workers 2"
        call(*limited, venv / "bin/unravel", "compare", *flags.split(), **user)
    finally:
        call("chmod", "-R", "u+w", venv)
    assert len(pd.read_parquet(tmp_path / "results/days.parquet")) == 2 * 2 * 2
    assert "Plotly.newPlot" in (tmp_path / "results/report.html").read_text("utf-8")
