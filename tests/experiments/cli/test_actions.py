"""`--actions` through the commands, into tables and the report."""

import json
from pathlib import Path

import numpy as np
import pytest

import experiments
from benchmarks.market_power import pivotal
from experiments.days.offers_file import offers_text, read_offers
from market import Action, InputError, Mode, Offers, write_case


@pytest.fixture
def case(here):
    write_case(pivotal(), "pivotal.json")
    return pivotal()


def test_a_study_compares_sets_of_actions_and_splits_by_kind(unravel, case):
    line = "compare pivotal.json --rules mp --agents best-response --seeds 2 --days 2 --noise 0 --workers 1"
    printed = unravel(f"{line} --actions self-schedule --actions all --out both").out
    results = experiments.open_results("both")
    assert set(results.days["actions"]) == {"self-schedule", "self-schedule,markup,withhold"}
    kinds = results.kinds().set_index("kind")
    assert kinds.loc["markup", "extra_payment"] == pytest.approx(110 * 980)
    assert kinds.loc["markup", "regret_when_truthful"] == pytest.approx(30 * 980, abs=5)
    assert kinds.drop("markup")[["extra_cost", "extra_payment", "regret_left"]].abs().max().max() < 1e-6
    paid = results.differences("actions").query("measure == 'consumer_payment' and agents != 'truthful'")
    assert paid["difference"].item() == pytest.approx(110 * 980)
    assert "by kind" in printed
    assert "By kind of action" in Path("both/report.html").read_text("utf-8")
    assert Path("both/export/kinds.csv") in results.export()


def test_the_audit_names_the_action_and_heeds_the_screen(unravel, case):
    def best(more):
        printed = unravel(f"audit pivotal.json --rules mp --json --actions markup {more}").out
        return json.loads(printed)["rules"]["mp"]["g0"]

    assert (best("")["mode"], best("")["gain"]) == ("energy at the cap", pytest.approx(30 * 980))
    assert best("--mitigation screen")["gain"] == pytest.approx(110 * 2)
    assert "or all" in unravel("audit pivotal.json --actions lie", status=2).err


def test_a_trained_policy_keeps_its_actions(unravel, case):
    unravel("train pivotal.json --days 4 --actions markup:fixed=0 --out marks")
    unravel("simulate pivotal.json --days 1 --agents marks --actions markup:fixed=0 --out same")
    message = unravel("simulate pivotal.json --days 1 --agents marks --out other", status=2).err
    assert "give --actions markup:fixed=0" in message
    assert not Path("other").exists()
    message = unravel("simulate case.json --agents policy --actions all --out other", status=2).err
    assert "trained on the actions self-schedule" in message


def test_offers_come_back_from_their_file_as_they_were(case):
    offers = Offers.truthful(case).with_unit(0, Action(markup=np.inf, fixed_markup=0.5))
    offers = offers.with_unit(1, Action(Mode.SELF_SCHEDULE, withheld=0.25), on=1, power=30)
    Path("o.json").write_text(offers_text(case, offers))
    assert not read_offers("o.json", case)[0].differing(offers).any()


@pytest.mark.parametrize(
    ("version", "entry", "message"),
    [
        (3, {"markup": "10%"}, "`markup` must be a share"),
        (3, {"withheld": 25}, "from 0 to 1"),
        (3, {"mode": "economic", "mark_up": 0.1}, "no key 'mark_up'"),
        (2, {"mode": "economic", "markup": 0.1}, 'need "version": 3'),
    ],
)
def test_a_claim_that_cannot_be_read_is_not_passed_over(case, version, entry, message):
    document = {"format": "unravel-offers", "version": version, "units": {"g0": entry}}
    Path("o.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_offers("o.json", case)
