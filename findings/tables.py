"""The small tables that are kept of the studies, as CSV files."""

from pathlib import Path

import pandas as pd

from market import InputError


def save_table(table: pd.DataFrame, out: Path, name: str) -> None:
    (out / "tables").mkdir(parents=True, exist_ok=True)
    table.round(4).to_csv(out / "tables" / f"{name}.csv", index=False, float_format="%.9g")


def read_table(out: Path, name: str) -> pd.DataFrame:
    path = out / "tables" / f"{name}.csv"
    if not path.is_file():
        raise InputError(f"{path}: there is no such table; run its study without --draw")
    return pd.read_csv(path)
