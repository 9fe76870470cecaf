"""Explain what set a price, or what a unit offered and earned.

CASE is either a case, of which one day is cleared, or a study's results folder, from which a recorded day is
replayed. With neither --period nor --unit, it explains the day's highest price, and the units that received
uplift or did not offer at cost.

  unravel explain demo --rules mp,aic --period 18
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.cli import options
from experiments.settings import defaults
from market.errors import InputError

if TYPE_CHECKING:
    from experiments.explain.day import Day

Days = dict[str, Callable[[], "Day"]]
"""By rule, how to get its day."""

_OF_A_CASE = ("periods", "load_profile", "n_1", "single_node", "burn_in", "uplift", "gap", "nodes", "solver")
_OF_A_CASE_DAY = ("offers", "settle", "carried", "mitigation")
_OF_A_FOLDER = ("day", "seed", "agents", "where")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--period", type=int, metavar="N", help="explain the price in this period; periods are counted from 1"
    )
    add("--bus", metavar="NAME", help="explain the price at this bus (default: the bus with the most load)")
    add(
        "--unit",
        action="append",
        metavar="NAME",
        help="explain this unit's day; repeat the flag for several units",
    )
    add(
        "--rules",
        "--rule",
        type=options.names,
        metavar="A,B",
        help="the pricing rules, separated by commas (default: a results folder's own rules, or "
        f"{defaults.RULES} for a case)",
    )
    add("--json", action="store_true", help="print the explanation as JSON")
    options.add_case(parser)
    options.add_burn_in(parser)
    options.add_auction(parser)
    group = parser.add_argument_group("when CASE is a case")
    options.add_offers(group)
    options.add_replay(group)
    group = parser.add_argument_group("when CASE is a results folder")
    group.add_argument(
        "--day",
        type=int,
        metavar="N",
        help="the evaluated day, counted from 0; --date chooses it by date instead (default: the day on "
        "which the agents' offers displaced the most energy)",
    )
    group.add_argument(
        "--seed", type=int, metavar="S", help="the seed of the run (default: the study's first)"
    )
    group.add_argument(
        "--agents",
        metavar="NAME",
        help="the agents of the run, as the study names them, or truthful for the same day with every "
        "offer at cost",
    )
    group.add_argument(
        "--where",
        action="append",
        metavar="KEY=VALUE",
        help="choose the run by another of its settings, such as uplift_policy=loc; repeat the flag for "
        "several",
    )


def run(args: argparse.Namespace) -> int:
    from experiments.analysis.brief.words import rule_title
    from experiments.days.priced import causes, raise_failures, under_each
    from experiments.explain.text import price_text, unit_text
    from experiments.explain.whole_day import explain
    from experiments.results.layout import MANIFEST

    is_folder = (Path(args.case).expanduser() / MANIFEST).is_file()
    for name in (*_OF_A_CASE, *_OF_A_CASE_DAY) if is_folder else _OF_A_FOLDER:
        if getattr(args, name) or (name in ("day", "seed") and getattr(args, name) == 0):
            flag = f"--{name.replace('_', '-')}"
            kind = "a case; a results folder has its own settings" if is_folder else "a results folder"
            raise InputError(f"{args.case}: {flag} is for {kind}")
    about, days = _of_folder(args) if is_folder else _of_case(args)
    found, failed = under_each(
        list(days), lambda rule: explain(days[rule](), args.period, args.bus, args.unit or ())
    )
    if args.json and found:
        rules = {rule: asdict(explanation) for rule, explanation in found.items()}
        print(json.dumps({"version": 1, **about, "rules": rules, "failed": causes(failed)}))
    elif found:
        parts = [", ".join(f"{key} {value}" for key, value in about.items() if value is not None)]
        for rule, explanation in found.items():
            title = f"{rule_title(rule)} ({rule})" if rule_title(rule) != rule else rule
            parts.append(f"{title}\n{'=' * len(title)}")
            parts += [price_text(explanation.price)] if explanation.price else []
            parts += map(unit_text, explanation.units)
            if left := explanation.other_units:
                parts.append(f"Others that got uplift or did not offer at cost: {', '.join(left)}.")
        print("\n\n".join(parts))
    raise_failures(failed)
    return 0


def _of_case(args: argparse.Namespace) -> tuple[dict[str, Any], Days]:
    from functools import partial

    from experiments.days.carried_file import read_carried
    from experiments.days.offers_file import read_offers
    from experiments.days.priced import clear_day
    from experiments.explain.day import Day
    from market.designs.day_ahead import Terms
    from market.designs.mitigation import Screen
    from market.pricing import find_rule
    from market.settlement import Uplift

    effort = options.effort(args)
    case = options.one_day(args)
    offers, start = (None, None) if args.offers is None else read_offers(args.offers, case)
    rules = [find_rule(rule) for rule in args.rules or options.names(defaults.RULES)]
    uplift = Uplift.named(args.uplift or "make-whole")
    carried = None if args.carried is None else read_carried(args.carried, case)
    terms = [Terms(rule, uplift, args.settle, carried, Screen.named(args.mitigation)) for rule in rules]
    clearing = clear_day(case, effort, offers, start)
    about = {"case": case.name, "date": case.start and str(case.start)}
    return about, {own.rule.name: partial(Day.of_clearing, clearing, own, start) for own in terms}


def _of_folder(args: argparse.Namespace) -> tuple[dict[str, Any], Days]:
    from experiments.api.recorded_days import recorded_days
    from experiments.api.results import open_results

    keys = {"seed": args.seed, "agents": args.agents, "day": args.day, "date": args.date}
    for entry in args.where or ():
        key, sign, value = entry.partition("=")
        if not sign:
            raise InputError(f"--where takes KEY=VALUE, as in uplift_policy=loc, not '{entry}'")
        keys[key.strip().replace("-", "_")] = value.strip()
    given = {key: value for key, value in keys.items() if value is not None}
    return recorded_days(open_results(args.case), args.rules, given)
