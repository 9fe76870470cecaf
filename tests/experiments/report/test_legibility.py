"""The report tells the rules apart, gives uplift's range, explains its terms and omits unused settings."""

import html
import re

import pytest

import experiments
from experiments.analysis.brief.words import dollars
from experiments.report.sections.method import settings_table
from tests.cases import two_blocks
from tests.experiments.years import small_year


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    settings = {"rules": "mp,fast-start,aic", "agents": "equilibrium", "periods": 1, "workers": 1}
    return experiments.compare(small_year(), dates=12, out=tmp_path_factory.mktemp("year"), **settings)


def words_of(results):
    page = (results.folder / "report.html").read_text("utf-8")
    main = re.sub(r"<script.*?</script>", "", page[page.index("<main>") : page.index("</main>")], flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", main)).split())


def keys_shown(results):
    return {setting.split()[0] for setting in settings_table(results).rows[0][1].split("; ")}


def test_each_rules_line_has_its_own_dashes_and_marker(year):
    chart = year.figures()["months"]
    traces = chart.plotly().data[:3]
    assert [trace.name for trace in traces] == ["mp", "fast-start", "aic"]
    assert len({trace.line.dash for trace in traces}) == len({trace.marker.symbol for trace in traces}) == 3
    assert traces[0].line.dash == "solid"
    assert traces[0].marker.size > traces[1].marker.size > traces[2].marker.size
    on_paper = chart.matplotlib()
    for lines in (on_paper.axes[0].lines, on_paper.legends[0].get_lines()):
        assert len({line.get_marker() for line in lines}) == 3
        assert [line.is_dashed() for line in lines] == [False, True, True]


def test_a_point_does_not_cover_an_earlier_rules_where_a_panel_leaves_out_the_first(year):
    sizes = {trace.name: trace.marker.size for trace in year.figures()["dates"].plotly().data}
    assert sizes["mp"] > sizes["fast-start"] > sizes["aic"]


def test_the_first_screen_gives_the_range_of_uplift(year):
    totals = year.year().query("agents == 'equilibrium' and measure == 'uplift'")
    row = totals.nlargest(1, "total").iloc[0]
    assert row["low"] < row["total"] < row["high"]
    ends = f"{dollars(row['low'])} to {dollars(row['high'])}"
    table, _, sentences = words_of(year).partition("How sure this is")[0].partition("Uplift is a side")
    assert ends in table and f"likely range {ends}" in sentences
    assert f"likely range {ends}" in " ".join(str(year).split())


def test_terms_are_explained_where_they_first_appear(year):
    text = words_of(year).lower()
    for term, explanation in (("burn-in", "burn-in days are"), ("holm", "holm's method allows for")):
        assert text.index(term) == text.index(explanation)
    assert "orders of play" not in text and "generators take turns to improve their offers" in text


def test_settings_that_had_no_effect_are_left_out(year):
    shown = keys_shown(year)
    assert {"rules", "agents", "dates", "gap", "friction", "plans_at", "actions"} <= shown
    assert not shown & {"train_days", "reward", "information", "forecast_error", "regret_days", "mitigation"}


@pytest.mark.parametrize(
    ("agents", "used", "unused"),
    [
        ("bandit", {"train_days", "reward", "forecast_error", "friction"}, {"mitigation"}),
        ("threshold", {"information", "learners"}, {"train_days", "reward"}),
        ("truthful", {"noise", "regret_days"}, {"learners", "friction", "plans_at", "forecast_error"}),
    ],
)
def test_the_settings_shown_follow_the_agents(tmp_path, agents, used, unused):
    size = {"days": 1, "train_days": 2, "seeds": 1, "audit_days": 0, "regret_days": 0, "workers": 1}
    shown = keys_shown(experiments.compare(two_blocks(), rules="mp", agents=agents, out=tmp_path, **size))
    assert used <= shown and not unused & shown
