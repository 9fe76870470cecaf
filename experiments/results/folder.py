"""Taking a folder for a study, and finishing it. The manifest is written last, and says what is whole."""

import shutil
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from experiments.results import layout
from experiments.results.columns import KEYS, benchmark_keys
from experiments.results.manifest import (
    OURS,
    VERSION,
    Manifest,
    aic_dropped_minimum,
    file_digest,
    library_versions,
    read_manifest,
    write_manifest,
)
from experiments.results.parts import is_whole, join
from experiments.results.reader import open_tables
from market.errors import InputError
from market.validation.messages import shown, some
from market.writers.safely import check_inside, copy_files, publish, remove, write_text


def is_complete(manifest: Manifest) -> bool:
    return manifest["tables"] is not None and not manifest["failures"]


@contextmanager
def claim(out: Path, wanted: Manifest, note: Callable[[str], object]) -> Iterator[Manifest]:
    """Hold a folder that is new, empty, or of the same study. Any other is refused, and left as it is."""
    lock = FileLock(out / layout.LOCK, timeout=0)
    try:
        _check_ours(out, wanted)
        _check_links(out)
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{out}: another process is writing to it; wait, or name another folder") from None
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(f"{out}: it cannot be written: {error.strerror}") from None
    try:
        # Again, since another process may have come and gone before the lock was ours.
        found = _check_ours(out, wanted)
        fresh = wanted | {"libraries": library_versions(), "failures": {}, "tables": None}
        if found is None:
            remove(out / layout.UNFINISHED)
            manifest = fresh
        elif is_complete(found) and not _has_more(wanted, found):
            more = found["settings"]["dates"] != wanted["settings"]["dates"]
            note(f"{out} holds these results already{', and its report covers all of its dates' * more}")
            _remove_parts(out, found["runs"])
            manifest = found | {"title": wanted["title"], "pending": 0}
        else:
            note(f"adding to the results in {out}" if is_complete(found) else f"resuming in {out}")
            manifest = found | fresh | {"libraries": found["libraries"]}
            if (now := library_versions()) != found["libraries"]:
                ours = now[OURS] != found["libraries"].get(OURS)
                note(
                    "it was begun with another version of Unravel; schedules may differ within the gap"
                    if ours
                    else "it was begun with other versions of the libraries; last digits may differ"
                )
                manifest["resumed_with"] = now
        # Tables that are there stay readable until `finish` replaces them.
        if is_complete(manifest) or found is None or found["tables"] is None:
            write_manifest(out, manifest)
        yield manifest
    finally:
        lock.release()


def _has_more(wanted: Manifest, found: Manifest) -> bool:
    """Whether a study asks for runs that a folder of its settings lacks: further dates, or what a time limit
    left out."""
    names = {run["name"] for run in found["runs"]}
    return found["version"] == VERSION and any(run["name"] not in names for run in wanted["runs"])


def joined_runs(out: Path) -> list[dict[str, Any]]:
    """The runs that an earlier command finished, and whose rows are now only in the joined tables."""
    for folder in (out, out / layout.UNFINISHED / layout.EARLIER):
        if (folder / layout.MANIFEST).is_file() and is_complete(found := read_manifest(folder)):
            return list(found["runs"])
    return []


def _check_links(out: Path) -> None:
    """The lock and the runs' files are written in place. The rest is replaced whole, links included."""
    check_inside(out / layout.LOCK, out)
    work = out / layout.UNFINISHED
    check_inside(work, out)
    for path in work.rglob("*"):
        check_inside(path, work)


def _check_ours(out: Path, wanted: Manifest) -> Manifest | None:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: it is a file; name a folder")
    if not (out / layout.MANIFEST).exists():
        if held := sorted(path.name for path in out.glob("[!.]*")):
            raise InputError(f"{out}: it holds other files ({some(held, 3)}); name a new folder with --out")
        return None
    found = read_manifest(out)
    if found["version"] < VERSION:
        _check_earlier(out, found, wanted)
    mended = len(found["failures"]) == len(found["runs"]) and found["files"] != wanted["files"]
    if mended and not any(_differences(found | {"files": wanted["files"]}, wanted)):
        # The user has edited the file that failed every run, and there is no result to lose.
        return None
    if differences := list(_differences(found, wanted)):
        raise InputError(
            f"{out}: it holds results with other settings ({some(differences, 3)}); "
            "name another folder with --out, or delete this one"
        )
    return found


def _check_earlier(out: Path, found: Manifest, wanted: Manifest) -> None:
    """Whole results of an earlier format stand for a study that asks for their settings. None is resumed:
    its tables lack columns, and no flag brings back format 1's self-commitment that could withhold."""
    if is_complete(found) and not aic_dropped_minimum(found) and not any(_differences(found, wanted)):
        return
    if found["version"] > 1:
        if is_complete(found):
            return
        raise InputError(
            f"{out}: it was begun by an earlier release, and is left as it is; name a new folder"
        )
    flags = f"--burn-in 0 --lookahead {found['settings']['lookahead']} --friction 0 --reward benchmark"
    flags += " --regret-days 0" * (found["kind"] == "compare")
    if aic_dropped_minimum(found):
        flags += ", and aic:minimum=no for aic"
    held = "holds results of" if is_complete(found) else "was begun by"
    raise InputError(
        f"{out}: it {held} an earlier release, which simulated the market differently, and is left as it "
        f"is; name a new folder with --out. The settings nearest to its own are {flags}"
    )


def _differences(found: Manifest, wanted: Manifest) -> Iterator[str]:
    if found["kind"] != wanted["kind"]:
        yield f"made by {found['kind']}, not {wanted['kind']}"
        return
    for key, value in wanted["settings"].items():
        old = found["settings"].get(key)
        # Other dates extend a study of dates.
        if old != value and not (key == "dates" and old and value):
            yield f"{key} is {shown(old)} there and {shown(value)} here"
    for label, case in wanted["cases"].items():
        if found["cases"].get(label, case)["hash"] != case["hash"]:
            yield f"the case {label} has changed"
    for name, digest in wanted["files"].items():
        if found["files"].get(name, digest) != digest:
            yield f"{name} has changed"


def is_done(place: Path) -> bool:
    """Whether the run in `place` need not be run. What an earlier try left of it, damaged or failed, goes."""
    remove(place / layout.FAILED)
    if not all(map(is_whole, (place / layout.DONE).rglob("*.parquet"))):
        remove(place / layout.DONE)
    return (place / layout.DONE).exists()


def _whole_tables(folder: Path) -> list[str]:
    """The files of a finished folder's tables. Reading each one refuses it if it is damaged."""
    results = open_tables(folder)
    for name in layout.TABLES:
        results.table(name, ["seed"], seed=-1)
    return [file for name in layout.TABLES if (file := f"{name}.parquet") in results.manifest["tables"]]


def _set_aside(out: Path) -> None:
    """Copy the tables that are about to be extended, so that a kill during the join loses none of them."""
    draft = out / layout.UNFINISHED / layout.DRAFT
    remove(draft)
    draft.mkdir(parents=True)
    for file in (*_whole_tables(out), layout.MANIFEST):
        shutil.copyfile(out / file, draft / file)
    publish(draft, out / layout.UNFINISHED / layout.EARLIER)


def finish(out: Path, manifest: Manifest, errors: Mapping[str, str], pending: Collection[str] = ()) -> None:
    """Join the runs' parts in the plan's order, after any tables that they extend. The `pending` runs, for
    which there was no time, are left out. While any run has failed the parts stay, for the next try."""
    work = out / layout.UNFINISHED
    joined = {run["name"] for run in joined_runs(out)}
    if is_complete(read_manifest(out)):
        _set_aside(out)
    elif joined:
        _whole_tables(work / layout.EARLIER)
    runs = [run for run in manifest["runs"] if run["name"] not in pending]
    errors = {name: error for name, error in errors.items() if name not in pending}
    write_manifest(out, manifest | {"tables": None})
    remove(out / layout.FAILURES)
    parts = [work / layout.EARLIER] if joined else []
    benchmarks = {}
    for run in runs:
        name = run["name"]
        if name in joined:
            continue
        if name in errors:
            copy_files(work / name / layout.FAILED, out / layout.FAILURES / name)
            if not (text := out / layout.FAILURES / name / "error.txt").exists():
                write_text(text, f"{errors[name]}\n")
            continue
        done = work / name / layout.DONE
        if (done / layout.POLICY).exists():
            kept = out if manifest["kind"] == "train" else out / layout.POLICIES / name
            check_inside(kept, out)
            copy_files(done / layout.POLICY, kept)
        shared = (*(benchmark_keys(run)[key] for key in KEYS), run.get("date"))
        truthful = done / layout.BENCHMARK_PART
        if shared not in benchmarks:
            benchmarks[shared] = truthful
            parts.append(truthful)
        elif len(list(truthful.glob("*"))) > len(list(benchmarks[shared].glob("*"))):
            # The run that examined the truthful market has further tables of it, and need not be the first.
            parts[parts.index(benchmarks[shared])] = truthful
            benchmarks[shared] = truthful
        parts.append(done / layout.OWN_PART)
    tables = {}
    for file in (f"{name}.parquet" for name in layout.TABLES):
        if paths := [part / file for part in parts if (part / file).exists()]:
            join(paths, out / file)
            tables[file] = file_digest(out / file)
    ending = {"runs": runs, "pending": len(pending), "failures": errors, "tables": tables}
    write_manifest(out, manifest | ending)
    if not errors:
        _remove_parts(out, runs)


def _remove_parts(out: Path, joined: Sequence[Mapping[str, Any]]) -> None:
    """What runs that are not in the tables have done so far stays, for the command that asks for them."""
    work = out / layout.UNFINISHED
    for name in (layout.EARLIER, layout.DRAFT, *(run["name"] for run in joined)):
        remove(work / name)
    if work.is_dir() and not any(work.iterdir()):
        remove(work)
