"""Compare a zonal market with re-dispatch against a nodal market.

The zonal market is a merit order in each zone, after which the operator pays for re-dispatch. The nodal
market is a unit commitment with marginal pricing and uplift. Every generator offers at cost, and both designs
end in the same schedule, so they differ only in who pays and who earns.

  unravel benchmark my_year --date 2020-07-06 --days 7 --markup 0.5
"""

import argparse
import json
from pathlib import Path

from experiments.cli import options
from market.errors import InputError

HORIZONS = {"day": 1, "week": 7}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add = parser.add_argument
    add(
        "--days",
        type=int,
        metavar="N",
        help="the number of consecutive days (default: as many as one auction covers)",
    )
    add(
        "--horizon",
        choices=tuple(HORIZONS),
        default="day",
        help="the time that one auction covers (default day)",
    )
    add(
        "--markup",
        type=float,
        default=0.0,
        metavar="X",
        help="the markup on re-dispatch offers, as a share of cost; 0.5 is 50%% (default 0)",
    )
    add(
        "--observed",
        type=Path,
        metavar="FILE",
        help="a CSV file of a real market's results to compare with. It has a row for each period, and the "
        "columns price (per MWh) and redispatch_cost",
    )
    options.add_auction(parser)
    add("--json", action="store_true", help="print the results as JSON")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from experiments.days.observed import read_observed
    from experiments.days.zonal_text import benchmark_document, benchmark_table
    from market.designs.zonal import auction_edges, auctions, joined, measure
    from market.validation import lasting_notes

    case = options.whole_case(args)
    days = HORIZONS[args.horizon] if args.days is None else args.days
    if days < 1:
        raise InputError(f"--days must be at least 1, not {days}")
    if args.periods is not None and days > 1:
        raise InputError("--periods shortens a single day; leave it out for several days or a week")
    edges = auction_edges(case, args.date, days, HORIZONS[args.horizon], args.periods)
    observed = None if args.observed is None else read_observed(args.observed, case, edges[0], edges[-1])
    for note in lasting_notes(case):
        options.note(note)
    cleared = auctions(case, edges, options.effort(args))
    shown = tqdm(cleared, total=len(edges) - 1, unit="auction", disable=None)
    result = joined([measure(clearing, args.markup, args.uplift or "make-whole") for clearing in shown])
    document = benchmark_document(result, observed)
    print(json.dumps(document) if args.json else benchmark_table(document))
    return 0
