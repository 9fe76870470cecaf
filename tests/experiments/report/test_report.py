import re
import shlex
import shutil
from contextlib import contextmanager
from xml.etree import ElementTree

import pytest

import experiments
from experiments.cli import main
from tests.experiments.years import small_year

sync_api = pytest.importorskip("playwright.sync_api")

NAME = "<script>alert(1)</script>"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    if (path := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("Chromium is not installed")
    with sync_api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def odd_case(here):
    text = (here / "case.json").read_text()
    (here / "odd.json").write_text(text.replace("block2", NAME).replace("block1", "<b>$a$ & %{x}</b>"))


@contextmanager
def opened(browser, path):
    """The page, which must raise no error, open no dialog and ask for nothing."""
    context, trouble = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url != path.as_uri() and trouble.append(request.url))
    page.goto(path.as_uri())
    yield page
    context.close()
    assert not trouble


def drawn_charts(page):
    page.wait_for_selector("body[data-state=drawn]")
    marks = page.locator(".plot:visible").evaluate_all(
        "plots => plots.map(plot => plot.querySelectorAll('.trace path').length)"
    )
    assert marks and all(marks)
    return page.locator("figure.chart:visible h3").all_inner_texts()


def test_the_report_draws_every_chart_offline_and_shows_names_as_text(browser, here, odd_case):
    experiments.compare(
        "odd.json",
        rules="mp,chp",
        agents=["bandit", "self-schedule"],
        learners=NAME,
        seeds=2,
        train_days=30,
        days=4,
        title=NAME,
        workers=1,
        out="out",
    )
    with opened(browser, here / "out/report.html") as page:
        assert drawn_charts(page)[0] == "Consumers' payments"
        assert "under convex hull pricing" in page.inner_text(".lead")
        page.click("summary")
        page.wait_for_selector("details .trace")
        assert "Days of training" in drawn_charts(page)
        assert page.inner_text("h1") == NAME
        assert {NAME, "<b>$a$ & %{x}</b>"} <= set(page.locator(".ytick text").all_text_contents())
        assert "not significant" in page.inner_text("main")

        page.select_option("#setting", index=1)
        assert "Days of training" not in drawn_charts(page)
        chart = page.locator("figure.chart:visible", has_text="That day, against")
        before = chart.locator(".trace").count()
        chart.get_by_role("button", name=NAME).click()
        sync_api.expect(chart.locator(".trace")).to_have_count(before - 1)


def test_a_years_report_answers_first_fits_a_phone_and_prints(browser, here):
    settings = {"rules": "mp,aic", "agents": "equilibrium", "periods": 1, "workers": 1}
    experiments.compare(small_year(network=True), dates=6, out="out", **settings)
    with opened(browser, here / "out/report.html") as page:
        assert {"Month by month", "Date by date"} <= set(drawn_charts(page))
        headings = page.locator("h2").all_inner_texts()
        assert headings.index("Who gains and loses") < headings.index("From incentive to cost")
        assert headings[-1] == "Method"
        first = page.inner_text("#section-1")
        assert not re.search(r"\b(mp|aic|LOC|nan)\b", first) and "(an equilibrium)" in first
        story = page.locator("section", has=page.locator("h2", has_text="most displacement")).inner_text()
        assert "self-scheduled" in story
        assert main(shlex.split(re.search(r"unravel (explain .*)", story)[1])) == 0
        assert page.pdf().startswith(b"%PDF")
        page.set_viewport_size({"width": 390, "height": 800})
        page.wait_for_timeout(500)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_sections_with_nothing_to_say_are_left_out(here):
    settings = {"rules": "chp", "agents": "truthful", "uplift": "none", "days": 2, "seeds": 1, "workers": 1}
    page = experiments.compare("case.json", audit_days=0, regret_days=0, out="out", **settings).report()
    headings = re.findall("<h2>(.*?)</h2>", page.read_text("utf-8"))
    assert headings == ["What consumers pay", "From incentive to cost", "Further detail", "Method"]


@pytest.mark.parametrize("command", ["clear", "audit"])
def test_one_days_page(browser, unravel, here, odd_case, command):
    unravel(f"{command} odd.json --rules mp,chp --html day.html")
    with opened(browser, here / "day.html") as page:
        drawn_charts(page)
        assert NAME in page.inner_text("main") and "1,400.00" in page.inner_text("main")


def test_charts_hold_the_results_and_go_to_plotly_svg_and_pdf(here):
    charts = experiments.open_results("results").figures()
    extra_cost = {series.name: list(series.y) for series in charts["unraveling"].panels[2].series}
    assert extra_cost["mp"] == pytest.approx([100] * 3)
    gains = charts["loc_and_gain"].panels[0].series[0]
    assert (gains.name, gains.labels[0], gains.x[0], gains.y[0]) == ("mp", "block2", 1400, 1400)
    change = {series.name: series.y[0] for series in charts["dispatch_mp"].panels[2].series}
    assert change == {"base": 0, "peak": 0, "block1": -50, "block2": 50}
    for name, chart in charts.items():
        assert all(panel.x_label and (panel.y_label or panel.rows) for panel in chart.panels)
        assert chart.plotly().data
        ElementTree.parse(chart.save(f"{name}.svg"))
    assert charts["prices"].save("prices.pdf").read_bytes().startswith(b"%PDF")


def test_a_years_report_is_no_larger_than_that_of_two_months(here):
    sizes = []
    for days in (60, 366):
        results = experiments.simulate("case.json", "mp", "threshold", days=days, noise=0, out=f"{days}")
        sizes.append(results.report().stat().st_size)
    assert sizes[1] < min(sizes[0] + 3_000, 10e6)
