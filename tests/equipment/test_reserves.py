"""The replay's own search for a called point, and what is said of bad reserves."""

import math
from dataclasses import replace

import numpy as np
import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.reserve import Reserve
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.model.errors import InputError
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay
from tests.planning.judge import loaded
from tests.planning.plants import OFF, boiler, chp, generator, planned, plant, series, tank
from tests.planning.random_markets import random_market_plant

MARKET = Market(buy_mw=50, sell_mw=50)
LIMITS = SolverLimits(deadline=math.inf, lean=True)


def reserve(name="mFRR", direction="up", endurance_h=0, **keys):
    return Reserve(name=name, direction=direction, endurance_h=endurance_h, **keys)


def replay_and_model_verdicts(seed):
    """On a plan made under easier rules: whether the replay accepts it, and whether the model could."""
    case, timetable = loaded(*random_market_plant(seed, 2))
    easier = ({"endurance_h": 0}, {"starts": True}, {"minutes": None}, {"min_mw": 0, "block_h": None})[
        seed % 4
    ]
    loose = Problem.of(
        replace(case, reserves=[replace(each, **easier) for each in case.reserves]), timetable
    ).model()
    if (x := solve_program(loose.program, LIMITS).x) is None:
        return None
    problem, decisions = Problem.of(case, timetable), loose.decisions(loose.table(x))
    model, planned_values = problem.model(), dict(zip(loose.variables, loose.table(x).T, strict=True))
    lower, upper = model.program.lower.copy(), model.program.upper.copy()
    for k, variable in enumerate(model.variables):
        if not variable.name.startswith(("call", "offers")):
            values = planned_values.pop(variable, 0.0)
            model.table(lower)[:, k] = np.maximum(model.table(lower)[:, k], values - 1e-7)
            model.table(upper)[:, k] = np.minimum(model.table(upper)[:, k], values + 1e-7)
    fits = (lower <= upper).all() and not any(
        values.max() > 1e-6
        for variable, values in planned_values.items()
        if variable.name.startswith("share")
    )
    fits = fits and solve_program(replace(model.program, lower=lower, upper=upper), LIMITS).x is not None
    return replay(problem, decisions).feasible, bool(fits)


def test_the_replay_and_the_model_refuse_the_same_plans():
    verdicts = set(filter(None, map(replay_and_model_verdicts, range(20))))
    assert verdicts == {(True, True), (False, False)}


@pytest.mark.parametrize(("level", "is_held"), [(10, True), (4, False), (16, False)])
def test_where_a_call_can_add_heat_or_take_it_each_giver_may_choose(level, is_held):
    """Above the notch of its V, each turbine must move 10 MWth to one side. The tank bears one each way."""
    corners = ((10, 0), (21, 10), (20, 10), (10, 1), (0, 10), (-1, 10))
    case = plant(
        chp(corners, "A"),
        chp(corners, "B"),
        market=MARKET,
        storages=[tank(20, 0, initial_mwh=level)],
        reserves=[reserve(endurance_h=1)],
    )
    decisions = {(Owner("reserves", "mFRR"), f"from.{name}"): np.array([10.0]) for name in "AB"}
    for name in "AB":
        decisions |= {
            (Owner("units", name), "on"): np.ones(1),
            (Owner("units", name), "heat"): np.array([10.0]),
        }
    assert replay(Problem.of(case, series(heat=[20], price=[0])), decisions).feasible == is_held


def test_a_reserve_that_earns_nothing_takes_the_rest_of_a_start():
    reserves = [reserve(price=100, max_mw=1, starts=True), reserve("Other", price=0, starts=True)]
    case = plant(generator(low=2, high=2, can_stop=True, initial=OFF), market=MARKET, reserves=reserves)
    assert planned(case, series(price=[0])).cost == pytest.approx(-100)


def test_a_unit_and_a_pump_of_one_name_give_a_share_each():
    pump = HeatPump(name="Twin", h_max=6, cop=2)
    case = plant(generator("Twin", high=5), heat_pumps=[pump], market=MARKET, reserves=[reserve(price=3)])
    (held,) = planned(case, series(heat=[6], price=[0])).periods[0].further["reserves"]
    assert held == {"name": "mFRR", "mw": 8, "from": {"Twin": 5, "heat_pumps.Twin": 3}}


def test_the_diagnosis_says_how_much_of_a_sale_can_be_held():
    case = plant(generator(low=2, high=4), market=MARKET, reserves=[reserve(sold_mw=3)])
    assert "the 3 MW of mFRR sold cannot be held; the most is 2." in planned(case, series(price=[0])).reason


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (reserve(names=["Boiler"]), "Reserve 'mFRR', names: the unit 'Boiler' has no power to give. Name"),
        (reserve(names=["Tank"]), "the storage 'Tank' has no power to give"),
        (reserve("G"), "Reserve 'G', name: a unit has that name. Give"),
        (reserve(direction="sideways"), "direction: 'sideways' is not known. Use one of up, down, both"),
    ],
)
def test_a_bad_reserve_is_refused_with_its_field_and_remedy(bad, words):
    with pytest.raises(InputError, match=words):
        require_valid(plant(generator(), boiler(), storages=[tank()], reserves=[bad]))


ENGINE = chp([(2, 2), (4, 4)], can_stop=True)
TURBINE = chp([(0, 2), (4, 2), (4, 6), (0, 6)])


@pytest.mark.parametrize(
    ("unit", "hours", "keys", "said"),
    [
        (generator(), 0, {"market": Market()}, "sell_mw and buy_mw are 0"),
        (ENGINE, 2, {}, "changes the heat for 2 h"),
        (ENGINE, 0, {}, None),
        (ENGINE, 2, {"storages": [tank(initial_mwh=5)]}, None),
        (TURBINE, 2, {}, None),
    ],
)
def test_a_paying_reserve_that_can_never_be_held_is_warned_of(unit, hours, keys, said):
    offered = reserve(endurance_h=hours, price=1000, starts=True)
    case = plant(unit, boiler(), **{"market": MARKET, **keys}, reserves=[offered])
    plan = planned(case, series([3, 3], [5, 5], [50, 50]))
    assert [said in text for text in plan.warnings if "can be held" in text] == ([True] if said else [])
    assert (plan.ledger[Owner("reserves", "mFRR"), "mw"].max() < 1e-9) == bool(said)
