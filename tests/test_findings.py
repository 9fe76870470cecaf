"""The studies behind the findings: their cases, their tables, and that the page says what the tables say."""

import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import experiments
from experiments.api.recorded_days import recorded_days
from experiments.studies.planning.values import study_of
from findings import page, rule_of_thumb, same_commitment, summary, unraveling_map
from findings.__main__ import main
from findings.cases import blocks, joined_at_midnight
from findings.markdown import cell
from findings.measures import MEASURES, outcomes
from findings.study import STUDIES, Study, names
from findings.systems import place
from findings.tables import read_table
from market import Case
from tests.cases import two_blocks

KEPT = STUDIES.parent
ROOT = KEPT.parent
RUN = [name for name in names() if (KEPT / "tables" / f"{name}.csv").exists()]


def planned(part):
    return study_of("compare", part.settings)


def text_of(name):
    return (ROOT / name).read_text("utf-8")


@pytest.mark.parametrize("name", names())
def test_a_study_is_valid_and_the_page_names_it(name):
    assert all(planned(part).rules for part in Study.named(name).parts())
    assert f"| `{name}` |" in text_of("docs/findings.md")


@pytest.mark.parametrize("name", RUN)
def test_a_table_is_of_just_its_studys_runs(name):
    parts = list(Study.named(name).parts())
    runs = {
        (part.arm, part.case, rule, seed): part.settings.get("dates", 1)
        for part in parts
        for rule in planned(part).rules
        for seed in planned(part).seeds
    }
    kept = read_table(KEPT, name).groupby(["arm", "case", "rule", "seed"])["date"].nunique(dropna=False)
    assert set(kept.index) == set(runs)
    assert all(dates in ("all", kept[run]) for run, dates in runs.items())


def test_sizes_give_each_rule_the_first_of_the_days():
    arms = {
        "days": {"cases": ["a", "b", "c"], "sizes": {"mp": 2, "aic": 1}},
        "year": {"cases": ["y"], "sizes": {"mp": 5, "aic": 2}},
    }
    parts = list(replace(Study.named("rts"), arms=arms).parts())
    assert [(part.case, part.settings) for part in parts] == [
        ("a", {"rules": ["mp"]}),
        ("b", {"rules": ["mp"]}),
        ("a", {"rules": ["aic"]}),
        ("y", {"rules": ["mp"], "dates": 5}),
        ("y", {"rules": ["aic"], "dates": 2}),
    ]
    assert len({part.folder for part in parts}) == len(parts)


def test_a_rule_with_fewer_days_is_set_against_the_first_rule_on_those_days():
    keys = dict.fromkeys(summary.SHOWN_KEYS[1:], "same") | {"arm": "only", "case": "year", "seed": 0}
    rows = {
        "rule": ["mp", "mp", "mp", "aic", "aic"],
        "date": ["1", "2", "3", "1", "2"],
        "payment": [100, 300, 1000, 110, 330],
        "extra_payment": [0, 0, 0, 10, 10],
    }
    _, fewer = outcomes(pd.DataFrame(keys | rows))
    assert cell(fewer.estimate("Change in payment by the rule alone, %")) == "+10"
    assert cell(fewer.estimate("Change in payment with responses, %")) == "+15"


def test_the_pages_tables_are_those_of_the_studies():
    """The page's other table lists the studies."""
    shown = re.findall(r"(?:^\|.*\n)+", text_of("docs/findings.md"), re.M)
    made = {f"{table}\n" for name in RUN for table in page.tables(Study.named(name), KEPT)}
    assert {table for table in shown if not table.startswith("| Study |")} == made


@pytest.mark.parametrize("name", ["README.md", "docs/findings.md"])
def test_a_figure_in_bold_is_in_a_table(name):
    tables = "".join(re.findall(r"^\|.*\n", text_of("docs/findings.md"), re.M))
    figures = re.findall(r"\*\*([\d.,]+)%?\*\*", text_of(name))
    assert figures
    assert set(figures) <= set(re.findall(r"\d[\d.,]*", tables))


def test_one_command_runs_a_study_and_draws_it(tmp_path, monkeypatch, capsys):
    (tmp_path / "small.toml").write_text(
        'question = "Why?"\ntables = [["Upward LOC, % of cost"]]\ndrawn = ["Extra cost, %"]\n[all]\n'
        'cases = ["blocks:24:5"]\nrules = "mp"\nagents = "threshold"\nseeds = 1\ndays = 1\nlookahead = 0\n'
        "audit_days = 0\nregret_days = 0\n"
    )
    monkeypatch.setattr("findings.study.STUDIES", tmp_path)
    main(["small", "--out", str(tmp_path), "--work", str(tmp_path / "work"), "--workers", "1"])
    printed = capsys.readouterr().out
    drawn = (tmp_path / "figures/small.svg").read_text("utf-8")
    shutil.rmtree(tmp_path / "work")
    main(["small", "--out", str(tmp_path), "--draw"])
    assert capsys.readouterr().out == printed
    assert "| `mp` |" in printed
    assert "Extra cost" in drawn
    assert (tmp_path / "figures/small.svg").read_text("utf-8") == drawn


def test_the_tables_give_the_known_answer_of_two_blocks(tmp_path):
    """Under marginal pricing block2 gains 1,400 by displacing block1, which is cheaper by 2 on 50 MWh."""
    keys = {"seeds": 1, "days": 1, "noise": 0, "friction": 0, "workers": 1, "learners": "block2"}
    results = experiments.compare(two_blocks(), rules="mp", agents="equilibrium", out=tmp_path, **keys)
    (outcome,) = outcomes(summary.replicates(results).assign(arm="only", case="two blocks"))
    cost = 60 * 10 + 50 * 20 + 10 * 50
    expected = {
        "Production cost, $ a day": cost,
        "Upward LOC, % of cost": 100 * 1400 / cost,
        "Gain from deviating alone, % of cost": 100 * 1400 / cost,
        "Extra cost, %": 100 * 100 / cost,
        "Self-scheduled, % of energy": 100 * 50 / 120,
        "Days certified, %": 100,
        "Deviations tried, %": 100,
    }
    assert {name: outcome.estimate(name).value for name in expected} == pytest.approx(expected)
    # The price stays at 50, so the units' profit of 3,900 falls by just the extra cost.
    replay = recorded_days(results, None, {"day": 0})[1]["mp"]
    assert same_commitment.changes(replay()) == pytest.approx((-100 / 39, -100 / 39, 100 * 100 / cost))


def test_the_tables_say_how_much_a_certificate_tried(tmp_path):
    """Of 100 and 300 deviations, 30 and 50 were tried. Those include the sample of what was cut."""
    keys = {"seeds": 1, "days": 1, "workers": 1}
    results = experiments.compare(two_blocks(), rules="mp", agents="equilibrium", out=tmp_path, **keys)
    counts = {"tried": [30, 50], "cut": [80, 260], "sampled": [10, 10], "other_schedules": [0, 2]}
    rows = summary._certified(results.certificate.assign(**counts))
    assert MEASURES["Deviations tried, %"](rows).value == pytest.approx(20)
    assert MEASURES["Days with another schedule, %"](rows).value == pytest.approx(50)
    assert [cell(MEASURES["Days fragile, %"](day)) for day in (rows[:1], rows[1:])] == ["", "0"]


def points(upward, extra):
    cases = [f"blocks:{size}:2" for size in range(1, len(extra) + 1)]
    keys = {"arm": "only", "case": cases, "date": None, "rule": "mp", "cost": 200.0}
    return pd.DataFrame(keys | dict.fromkeys(rule_of_thumb.PREDICTORS, upward) | {"extra_cost": extra})


def test_a_rule_of_thumb_is_judged_on_other_systems_with_the_slope_of_the_first():
    fitted_to, other = points([2, 4, 8], [1, 2, 4]), points([2, 4, 6], [1, 3, 2])
    assert "| Upward LOC | 0.50 | 1.00 | 0.00 | 0.50 |" in rule_of_thumb.table(fitted_to, [other])


def test_the_map_has_each_cell_at_its_size_and_price():
    costs = unraveling_map.extra_cost(points([0, 0], [1, 4]))
    assert costs.to_dict() == {("mp", 1, 2): 0.5, ("mp", 2, 2): 2}


@pytest.mark.parametrize(("size", "price"), [(6, 1.25), (12, 5)])
def test_a_system_of_blocks_is_placed_where_it_was_made(size, price):
    assert place(blocks(size, price)) == pytest.approx((size, price), rel=0.05)


def test_joining_keeps_a_days_energy_and_a_day_that_needs_none():
    units = two_blocks().units
    (load,) = joined_at_midnight(Case(demand=[100, 90, 80, 70, 60], units=units)).demand
    assert load == pytest.approx([85, 82.5, 80, 77.5, 75])
    assert joined_at_midnight(Case(demand=[60, 80, 70], units=units)).demand.tolist() == [[60, 80, 70]]
