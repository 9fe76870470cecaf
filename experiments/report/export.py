"""Results as CSV files for spreadsheets, and charts as files for papers."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.brief.facts import briefs_of
from experiments.analysis.totals.comparison import comparisons
from experiments.analysis.totals.incidence import GROUPINGS, has_zones, incidence_frame
from experiments.analysis.totals.year import year_frame
from experiments.report import study
from experiments.report.charts.on_paper import check_format
from experiments.results.layout import AUCTIONS, TABLES
from experiments.results.reader import Tables
from market.errors import InputError
from market.readers.tables.escape import FORMULA_SIGNS, guarded_within
from market.writers.safely import is_inside, replacing


def export(results: Tables, folder: Path | None, figures: str | None) -> list[Path]:
    if folder is None:
        folder = results.folder / "export"
        if not is_inside(folder, results.folder):
            raise InputError(f"{folder}: it is a link out of the results folder; name a folder with --out")
    if figures is not None:
        check_format(figures)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: it is a file; name a folder")
    tables: dict[str, Iterable[pd.DataFrame]] = {
        name: itertools.chain([results.table(name, seed=-1)], results.chunks(name))
        for name in TABLES
        if f"{name}.parquet" in results.manifest["tables"] and name != AUCTIONS
    }
    if "days" in tables:
        tables |= {
            "summary": [statistics.summary_of(results)],
            "differences": [statistics.differences_of(results)],
        }
        for by in GROUPINGS:
            if by != "zone" or has_zones(results):
                tables[f"incidence_by_{by}"] = [incidence_frame(results, by)]
        if all(comparison.month_days for comparison in comparisons(results)):
            tables |= {"year": [year_frame(results)], "months": [year_frame(results, "month")]}
    for path in (folder / f"{name}.csv" for name in tables):
        if path.exists() and not (path.is_file() and _is_exported(path)):
            raise InputError(f"{path}: it exists, and is no exported table; name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    written = [write_csv(chunks, folder / f"{name}.csv") for name, chunks in tables.items()]
    briefs = briefs_of(results) if figures else []
    for setting in (brief.setting for brief in briefs):
        for name, chart in study.figures(briefs, setting.label).items():
            stem = re.sub(r"[^\w.-]+", "_", f"{name} {setting.label}".strip())
            written.append(chart.save(folder / f"{stem}.{figures}"))
    return written


def _is_exported(path: Path) -> bool:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return {"case", "uplift_policy"} <= set(file.readline(10_000).strip().split(","))


def write_csv(chunks: Iterable[pd.DataFrame], path: Path) -> Path:
    """The first chunk gives the header, and may have no rows."""
    # Without a byte-order mark Excel takes UTF-8 for its own code page.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        for number, chunk in enumerate(chunks):
            texts = {name: _as_texts(chunk[name]) for name in chunk if chunk[name].dtype.kind == "O"}
            header = [_as_text(name) for name in chunk] if number == 0 else False
            chunk.assign(**texts).to_csv(file, index=False, header=header, lineterminator="\n")
    return path


def _as_texts(names: pd.Series) -> pd.Series:
    texts = names.astype("string")
    risky = {name: _as_text(name) for name in texts.dropna().unique() if _as_text(name) != name}
    return texts.replace(risky) if risky else texts


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name, or a part of it, as a formula."""
    starts_one = name.lstrip().startswith((*FORMULA_SIGNS, "'"))
    return "'" * starts_one + guarded_within(name)
