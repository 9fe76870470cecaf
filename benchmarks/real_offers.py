"""ISO New England's published offers, at 80% of its load."""

import json
from pathlib import Path

from benchmarks.cases import Options
from benchmarks.timing import Ratios, timed, unravel
from market import Effort, clear, read_case

LOAD_SHARE = 0.8


def iso_new_england(options: Options) -> None:
    """A day's clearing against `--solver highs`, and `monitor` on all days with all cores."""
    if options.iso_ne is None:
        print("skipped: name a folder of ISO New England's reports, with their load.csv, with --iso-ne")
        return
    whole = read_case(Path(options.iso_ne), load_share=LOAD_SHARE)
    # The first clearing of each kind loads the compiled code and the templates.
    for solver in (None, "highs"):
        clear(whole.window(2), effort=Effort(solver=solver))
    clear(whole.window())
    ratios = Ratios()
    for date in whole.dates[: options.cases]:
        (ours, cleared), (peer, plain) = (
            timed(clear, whole.window(date=date), None, Effort(solver=solver)) for solver in (None, "highs")
        )
        ratios.add(str(date), ours, peer, remark=f"costs {cleared.cost:,.0f} and {plain.cost:,.0f}")
    ratios.close()
    run = unravel("monitor", options.iso_ne, "--load-share", str(LOAD_SHARE), "--json")
    found = json.loads(run.output)
    print(
        f"monitor: {len(found['days'])} days with the costs of {len(found['units'])} units' flags took "
        f"{run.elapsed:.0f} s on the clock, and {run.seconds:.0f} s of the processors"
    )
