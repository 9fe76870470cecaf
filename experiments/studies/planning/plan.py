"""A study's runs. All that can be checked without running one is checked here."""

import itertools
import math
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from agents.policy import Policy
from agents.population import assign, groups
from agents.strategy import Strategy, learns
from experiments.days.priced import run_day
from experiments.days.sources import open_case, separate_days
from experiments.results.columns import BENCHMARK
from experiments.settings import defaults
from experiments.settings.study import Study
from experiments.studies.planning.attachments import Attachment, attach, load_population, load_rule
from experiments.studies.planning.dates import Sample, sample_of
from experiments.studies.planning.run import Run
from experiments.studies.planning.values import MOST_RUNS
from market.case import Case
from market.clearing import Effort
from market.errors import InputError
from market.readers import read_case
from market.validation import validate
from sim.bidders.population import Maker, is_certified, populate
from sim.learning.training import ALGORITHMS, algorithm_of
from sim.scenario import Scenario
from sim.settings import TRUE_LOC, parse_date

_MARKET_AXES = ("noise", "forecast_error", "seeds", "actions", "uplift", "rules")
_AXES = ("cases", *_MARKET_AXES, "agents", "learners", "hide_loc", "information")
_TRUTHFUL = (BENCHMARK, None, False, TRUE_LOC)


@dataclass(frozen=True, eq=False)
class Plan:
    """Attributes:
    cases, samples: by the cases' names in the results. There are samples only if the study asks for dates.
    attachments: by the study's words for them.
    trains: by population, whether it has anything to train.
    """

    study: Study
    cases: Mapping[str, Case]
    samples: Mapping[str, Sample]
    attachments: Mapping[str, Attachment]
    trains: Mapping[str, bool]

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        runs = list(_runs(self.study, self.cases, self.trains, self.attachments))
        return tuple(_on_dates(runs, self.samples) if self.samples else runs)

    def after(self, finished: Sequence[Mapping[str, Any]]) -> "Plan":
        """The plan that extends a folder, whose manifest lists these `finished` runs."""
        samples = {
            label: sample.after(
                [parse_date(r["date"]) for r in finished if r["case"] == label and "date" in r]
            )
            for label, sample in self.samples.items()
        }
        return replace(self, samples=samples) if samples else self


def make_plan(study: Study, dry: bool = False) -> Plan:
    """A `dry` plan is only for listing: it runs no Python file, and takes each strategy of one to learn."""
    count = math.prod(len(getattr(study, axis)) for axis in _AXES)
    if count > MOST_RUNS:
        raise InputError(f"the study has {count:,} runs; the limit is {MOST_RUNS:,}")
    if count > 1 and study.kind != "compare":
        raise InputError(f"{study.kind} takes one value for each setting; compare takes several")
    with _about(study, "cases"):
        sources = _cases(study)
    cases = {label: case for label, (_, case) in sources.items()}
    with _about(study, "dates"):
        samples = {label: _sample(study, *found) for label, found in sources.items() if study.dates}
    if (count := count * max((len(sample.dates) for sample in samples.values()), default=1)) > MOST_RUNS:
        raise InputError(f"the study has {count:,} runs; the limit is {MOST_RUNS:,}")
    with _about(study, "learners"):
        for case, learners in itertools.product(cases.values(), study.learners):
            if not assign(case, BENCHMARK, learners, 0) and study.agents != (BENCHMARK,):
                raise InputError(f"{case.name}: there is no unit that could learn")
    own_rules: dict[str, Attachment] = {}
    own_agents: dict[str, Attachment] = {}
    with _about(study, "rules"):
        for rule in study.rules:
            if (attachment := attach(rule, study.folder("rules"))) is not None:
                own_rules[rule] = attachment
    with _about(study, "agents"):
        names = [_attach_agents(study, number, own_agents) for number in range(len(study.agents))]
    _announce(study.origin.get("rules"), own_rules, dry)
    _announce(study.origin.get("agents"), own_agents, dry)
    attachments = own_rules | own_agents
    with tempfile.TemporaryDirectory(prefix="unravel-") as scratch:
        with _about(study, "rules"):
            for rule in study.rules:
                _check_rule(rule, attachments.get(rule), Path(scratch), dry)
        with _about(study, "agents"):
            stand_in = _MayLearn if dry else None
            loaded = {name: load_population(name, attachments, Path(scratch), stand_in) for name in names}
            trains = {name: _trains(study, name, cases, *loaded[name]) for name in names}
    return Plan(study, cases, samples, attachments, trains)


def _announce(source: Path | None, attachments: Mapping[str, Attachment], dry: bool) -> None:
    """Before any Python file runs, however quiet the command. Without a `source`, the user named them."""
    paths = dict.fromkeys(attachment.path for attachment in attachments.values() if attachment.path)
    for path in paths:
        if dry:
            print(f"note: {path} is Python code, of which a dry run checks only the syntax", file=sys.stderr)
        elif source is not None:
            print(
                f"note: {source} names Python code, which now runs with your rights: {path}", file=sys.stderr
            )


def _check_rule(rule: str, attachment: Attachment | None, scratch: Path, dry: bool) -> None:
    if dry and attachment is not None:
        return
    load_rule(rule, attachment, scratch)
    if attachment is None and ":" in rule:
        # A rule checks the values of its options only as it prices.
        run_day(read_case("demo").window(1), [rule], "none", Effort())


class _MayLearn(Strategy):
    """Stands in for a strategy whose file has not been run."""

    def learn(self, *lesson: object) -> None:
        pass


@contextmanager
def _about(study: Study, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if key not in study.origin:
            raise
        raise InputError(f"{study.origin[key]}: {key}: {error}") from None


def _cases(study: Study) -> dict[str, tuple[str | Path | None, Case]]:
    """By their names in the results, each with the place that it was read from."""
    cases: dict[str, tuple[str | Path | None, Case]] = {}
    flags: dict[str, Any] = {key: getattr(study, key) for key in ("load_share", "n_1", "single_node")}
    for key in ("load_profile", "load", "unit_data"):
        flags[key] = (file := getattr(study, key)) and study.folder(key) / Path(file).expanduser()
    for source in study.cases:
        path = None
        if isinstance(source, Case):
            if given := [key for key, value in flags.items() if value]:
                raise InputError(f"{' and '.join(given)} can apply to a case's file, not to a Case")
            case = source
            validate(case)
        else:
            built_in = source == "demo" or source.startswith("pglib:")
            path = source if built_in else study.folder("cases") / Path(source).expanduser()
            case = open_case(path, **flags)
        auctions = len(Scenario(case, study.settings, 0).starts)
        if study.kind == "train" and case.start and study.days >= auctions:
            raise InputError(
                f"{case.name}: holding out {study.days} of its {auctions} days leaves none to train on"
            )
        cases[case.name if case.name not in cases else f"{case.name} ({len(cases) + 1})"] = path, case
    return cases


def _sample(study: Study, source: str | Path | None, case: Case) -> Sample:
    assert study.dates is not None
    if (study.settings.periods or 0) > case.periods_per_day:
        raise InputError(f"each date is one auction, so periods must be at most {case.periods_per_day}")
    separate = {} if source is None else separate_days(source, n_1=study.n_1, single_node=study.single_node)
    return sample_of(case, separate, study.dates)


def _attach_agents(study: Study, number: int, attachments: dict[str, Attachment]) -> str:
    """Adds what the population needs to `attachments`, and returns its name."""
    agents = study.agents[number]
    folder = study.folder("agents")
    if isinstance(agents, Policy):
        name = "policy" if len(study.agents) == 1 else f"policy-{number + 1}"
        attachments[name] = Attachment(agents.files())
        return name
    for name in [agents] if (folder / agents).exists() else [name for name, _ in groups(agents)]:
        if name not in ALGORITHMS and (attachment := attach(name, folder, may_be_policy=True)) is not None:
            attachments[name] = attachment
    return agents


def _trains(
    study: Study, label: str, cases: Mapping[str, Case], agents: str, makers: dict[str, Maker]
) -> bool:
    """Whether the population has anything to train. It is set up once on each case, as a check."""
    if (algorithm := algorithm_of(agents)) and study.kind == "simulate":
        raise InputError(
            f"{algorithm} must be trained first: run `unravel train --out DIR`, then give --agents DIR"
        )
    if algorithm and not study.train_days:
        raise InputError(f"{algorithm} must be trained, so train_days must be at least 1")
    makers |= dict.fromkeys(ALGORITHMS, Strategy)
    trains = algorithm is not None
    for case, learners, actions in itertools.product(cases.values(), study.learners, study.actions):
        if agents != BENCHMARK and not any(assign(case, agents, learners, seed) for seed in study.seeds):
            raise InputError(f"{case.name}: none of the learners is in a group of '{label}'")
        settings = replace(study.settings, learners=learners, actions=actions)
        strategies = populate(case, agents, settings, 0, makers)
        trains |= any(map(learns, strategies.values()))
    return trains


def _runs(
    study: Study, cases: Mapping[str, Case], trains: Mapping[str, bool], attachments: Mapping[str, Attachment]
) -> Iterator[Run]:
    """Runs on the same days follow each other. Every run yields its benchmark, so truthful agents get a
    run of their own only where there are no others."""
    others = [name for name in trains if name != BENCHMARK]
    populations = list(itertools.product(others, study.learners, study.hide_loc, study.information))
    # A run with certificates measures no regret, so another examines the truthful market if there is one.
    examiner = next((i for i, (agents, *_) in enumerate(populations) if not is_certified(agents)), 0)
    markets = itertools.product(cases, *(getattr(study, axis) for axis in _MARKET_AXES))
    numbers = itertools.count(1)
    for label, noise, error, seed, actions, uplift, rule in markets:
        small = len(cases[label].units) <= defaults.AUDITED_UP_TO_UNITS
        usual = defaults.AUDIT_DAYS * (small and not (others and all(map(is_certified, others))))
        audit_days = usual if study.audit_days is None else study.audit_days
        market = replace(
            study.settings, rule=rule, uplift=uplift, noise=noise, forecast_error=error, actions=actions
        )
        for i, (agents, learners, hide_loc, information) in enumerate(populations or [_TRUTHFUL]):
            needed = {rule, agents, *(name for name, _ in groups(agents))}
            yield Run(
                number=next(numbers),
                kind=study.kind,
                label=label,
                case=cases[label],
                training_case=cases[label],
                settings=replace(market, learners=learners, hide_loc=hide_loc, information=information),
                agents=agents,
                seed=seed,
                train_days=study.train_days * trains[agents],
                days=study.days,
                audit_days=min(audit_days, study.days),
                regret_days=min(study.regret_days, study.days),
                audits_benchmark=i == examiner,
                attachments={name: files for name, files in attachments.items() if name in needed},
            )


def _on_dates(runs: Sequence[Run], samples: Mapping[str, Sample]) -> Iterator[Run]:
    """Each run on each date. The dates come one after the other, so that more of them renumber no run."""
    numbers = itertools.count(1)
    for place in range(max(len(sample.dates) for sample in samples.values())):
        for run in runs:
            sample = samples[run.label]
            if place < len(sample.dates):
                date = sample.dates[place]
                yield replace(
                    run,
                    number=next(numbers),
                    case=sample.separate.get(date, run.case),
                    settings=replace(run.settings, date=None if sample.separate else date),
                    date=date,
                    place=place,
                )
