"""Sets of actions in the simulation: their names, the known games, firms, and the split by kind."""

from dataclasses import replace

import numpy as np
import pytest

from agents import Policy, Strategy
from agents.actions import action_set
from agents.features import FEATURES
from benchmarks.games import entry
from benchmarks.market_power import CAP, bertrand, outcome, pivotal, regrets
from market import Action, Case, InputError, Mode, Unit, initial_state, linear_curve
from sim import Market, MarketEnv, MarketVecEnv, ParallelMarketEnv, Settings
from sim.attribution import Attribution
from sim.bidders.population import agent_names
from tests.sim.test_model import regret_of, run

SETS = ["self-schedule", "markup", "withhold", "markup,withhold", "all"]


def test_a_set_has_one_name_however_it_is_written():
    assert action_set("all").name == action_set(["withhold", "markup", "self-schedule"]).name
    assert action_set("withhold + markup:energy=cap/50%/0.10").name == "markup,withhold"
    assert action_set("all").choices[:3] == tuple(Mode)
    own = action_set("markup:fixed=0:energy=0.2/0.05:cap=300")
    assert own.choices == (Mode.ECONOMIC, Action(markup=0.05), Action(markup=0.2))
    assert action_set(own.name) == action_set(own.spelt_out) == own


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"actions": "mark-up"}, "did you mean 'markup'.*self-schedule, markup, withhold, zero-cost, or all"),
        ({"actions": ""}, "there is no action ''"),
        ({"actions": "markup,markup"}, "twice"),
        ({"actions": "markup:energy=0.1,0.2"}, "with slashes, as in 0.1/0.5"),
        ({"actions": "markup:energy=-0.1"}, "'-0.1' is not a valid share"),
        ({"actions": "markup:energy=nan"}, "'nan' is not a valid share"),
        ({"actions": "markup:energy=0:fixed=0"}, "nothing to choose"),
        ({"actions": "markup:start=1"}, "choices are energy, fixed, cap"),
        ({"actions": "markup:cap=0"}, "price above 0"),
        ({"actions": "withhold:share=25"}, "from 0 to 1"),
        ({"actions": "withhold:share=cap"}, "from 0 to 1"),
        ({"actions": "self-schedule:share=1"}, "no option 'share'"),
        ({"mitigation": "yes"}, "choices are none and screen"),
        ({"mitigation": "screen:price=-1"}, "at least 0"),
        ({"mitigation": "screen:impact=1"}, "choices are share, price, uplift"),
    ],
)
def test_a_bad_action_grid_or_option_gets_the_choices(setting, message):
    with pytest.raises(InputError, match=message):
        Settings(**setting)


@pytest.mark.parametrize("actions", SETS)
@pytest.mark.parametrize("agents", agent_names())
def test_every_strategy_keeps_to_the_set_or_is_refused_at_once(agents, actions):
    settings = Settings(actions=actions, reward="counterfactual")
    kinds = action_set(actions).kinds
    needed = {"self-commit": "self-schedule"}.get(agents, agents)
    if needed in action_set("all").kinds and needed not in kinds:
        with pytest.raises(InputError, match=f"add {needed} to --actions"):
            Market(entry(), agents, settings)
        return
    for record in run(Market(entry(), agents, settings), 3):
        assert {kind for g in range(6) for kind in record.offers.action(g).kinds} <= set(kinds)


@pytest.mark.parametrize("actions", SETS)
def test_the_environments_have_one_action_for_each_choice(actions):
    settings = Settings(actions=actions)
    choices = action_set(actions).choices
    single = MarketEnv(pivotal(), "g0", settings)
    single.reset(seed=0)
    single.step(len(choices) - 1)
    offers = single.core.market.record.offers
    chosen = Action.of(choices[-1])
    # A plan of no hours is the economic offer.
    assert offers.action(0) == (chosen if offers.on[0].any() else chosen._replace(mode=Mode.ECONOMIC))
    spaces = (
        ParallelMarketEnv(pivotal(), settings).action_space("g0"),
        MarketVecEnv(pivotal(), settings).action_space,
    )
    assert {space.n for space in (single.action_space, *spaces)} == {len(choices)}
    with pytest.raises(InputError, match="an action is a whole number from 0"):
        single.step(-1)


def test_a_policy_is_refused_by_name_with_other_actions(tmp_path):
    layers = ((np.zeros((2, len(FEATURES))), np.array([0.0, 1.0])),)
    Policy(layers, actions="withhold").save(tmp_path)
    assert run(Market(entry(), str(tmp_path), Settings(actions="withhold")), 1)[0].offers.withheld.all()
    for other in ("self-schedule", "withhold:share=0.5"):
        with pytest.raises(
            InputError, match=f"trained on the actions withhold, and cannot be used with {other};"
        ):
            Market(entry(), str(tmp_path), Settings(actions=other))


@pytest.mark.parametrize("agents", ["equilibrium", "best-response", "bandit", "ppo"])
def test_bertrand_ends_at_cost_and_a_pivotal_supplier_at_the_cap(agents):
    assert outcome(bertrand(), agents, 0, days=100) == pytest.approx((20, 0, 0), abs=1e-6)
    price, left, truthful = outcome(pivotal(), agents, 0, days=100)
    assert price == pytest.approx(CAP)
    assert left <= 0.1 * truthful


@pytest.mark.parametrize("agents", ["truthful", "markup:energy=0.5", "withhold"])
@pytest.mark.parametrize("case", [bertrand(), pivotal()], ids=lambda case: case.name)
def test_measured_regret_is_the_enumerated(case, agents):
    settings = Settings(noise=0, actions="markup,withhold")
    market = Market(case, agents, settings)
    records = run(market, 2)
    taken = [records[-1].offers.action(g) for g in range(3)]
    choices = [Action.of(choice) for choice in action_set(settings.actions).choices]
    found = regret_of(market, records)
    assert found.gain[0] == pytest.approx(
        regrets(case, taken, choices, market.what_if.evaluator.deviation_cost), abs=1e-4
    )


def one_firm_of_two():
    """No unit is pivotal, but the firm is."""
    case = bertrand()
    units = [replace(unit, owner=owner) for unit, owner in zip(case.units, ("Big", "Big", ""), strict=True)]
    return replace(case, units=units, demand=[130])


def test_a_firms_regret_is_over_its_joint_profit_and_takes_a_joint_deviation():
    settings = Settings(noise=0, actions="markup", portfolio=True, friction=0)
    market = Market(one_firm_of_two(), "truthful", settings)
    found = regret_of(market, run(market, 2))
    assert [player.name for player in found.players] == ["Big", "g2"]
    assert found.deviations[0].label(["g0", "g1"]) == "g0, g1: energy at the cap"
    # It had 100 MW at 0.5 above cost. At the cap its units share 30 MW.
    assert found.gain[0, 0] == pytest.approx(30 * (CAP - 20.25) - 50)


@pytest.mark.parametrize(
    ("portfolio", "mitigation", "most"), [(True, "none", CAP), (False, "none", 32), (True, "screen", 32)]
)
@pytest.mark.parametrize("agents", ["equilibrium", "best-response"])
def test_a_firms_power_is_found_and_the_screen_takes_it_away(agents, portfolio, mitigation, most):
    settings = Settings(noise=0, actions="markup", portfolio=portfolio, mitigation=mitigation)
    price = run(Market(one_firm_of_two(), agents, settings), 3)[-1].energy_price.item()
    assert price == pytest.approx(CAP) if most == CAP else price <= most


def test_each_kind_gets_what_it_adds_alone_and_the_parts_add_up():
    """`block3` displaces `block2`, for 100, and `peak` sets a price that is 5 higher."""
    agents = "self-schedule@block3+markup@peak"
    market = Market(entry(), agents, Settings(noise=0, actions="all"))
    attribution = Attribution(market)
    market.step()
    shares = {share.kind: share[1:] for share in attribution.of_day()}
    expected = {"self-schedule": (100, 0), "markup": (0, 850), "withhold": (0, 0), "rest": (0, 0)}
    assert shares == {kind: pytest.approx(amounts, abs=1e-6) for kind, amounts in expected.items()}


def test_a_standing_markup_keeps_its_cost_after_its_unit_has_stopped():
    """Gas gives coal's 100 MW for 4 more. Once coal is off, its start would keep it off at cost too."""
    units = [
        Unit("coal", curve=linear_curve(40, 100, 20), startup=((0, 20_000),)),
        Unit("gas", curve=linear_curve(0, 200, 24)),
    ]
    case = Case(demand=[120] * 24, units=units, state=initial_state(units, power={"coal": 100, "gas": 20}))
    market = Market(case, "markup:energy=0.5@coal", Settings(noise=0, actions="all"))
    attribution = Attribution(market)
    for day in range(3):
        market.step()
        costs = {share.kind: share.extra_cost for share in attribution.of_day(last=day == 2)}
        left = 12_000 * (day == 2)
        assert costs == pytest.approx({"self-schedule": 0, "markup": 9_600 + left, "withhold": 0, "rest": 0})


@pytest.mark.parametrize("unit", "ab")
def test_a_peaker_that_marks_up_within_the_gap_loses_its_place_to_its_twin(unit):
    twins = [Unit(name, curve=linear_curve(40, 60, 50), startup=((0, 300),)) for name in "ab"]
    base = Unit("base", curve=linear_curve(0, 2000, 20))
    case = Case(demand=[1900] * 18 + [2045] * 2 + [1900] * 4, units=[base, *twins])
    (record,) = run(Market(case, f"markup:energy=0.1@{unit}", Settings(noise=0, actions="all")), 1)
    paid = record.outcome.totals["consumer_payment"]
    assert paid == pytest.approx(record.benchmark.totals["consumer_payment"])


@pytest.mark.parametrize(("markup", "megawatts"), [(0, 30), (-1, 50)], ids=["no fixed costs", "no costs"])
def test_an_offer_without_costs_counts_as_self_scheduling(markup, megawatts):
    class Waiving(Strategy):
        def choose(self, observation, explore):
            return Action(markup=markup, fixed_markup=-1)

    units = [
        Unit("flexible", curve=linear_curve(0, 200, 20)),
        Unit("block", curve=linear_curve(30, 50, 10, 900)),
    ]
    settings = Settings(noise=0, actions="zero-cost")
    (record,) = run(
        Market(Case(demand=[100], units=units), {1: Waiving(np.random.default_rng(0))}, settings), 1
    )
    measures = record.measures()
    assert measures["self_scheduled_share"] == measures["displacing_share"] == pytest.approx(megawatts / 100)
