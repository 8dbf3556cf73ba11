from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest

from chped_gui.equipment.market import Market
from chped_gui.equipment.quota import Quota
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.operations.rolling import edge_at, roll_on, shift_of
from chped_gui.plant.replay import replay
from tests.operations.town import BOILER, DAY, ENGINE, town_with_tank
from tests.planning.plants import planned, series


@pytest.fixture(scope="module")
def plan():
    case = town_with_tank(
        units=(replace(ENGINE, min_up_h=3), BOILER),
        market=Market(buy_mw=9, sell_mw=9, peak_cost=7, peak_paid_mw=1),
        quotas=[Quota(name="Cap", of="fuel", max=45)],
        calendar=[Rule(set="Engine.available", value=False, until="2026-01-12 01:00")],
    )
    return planned(case, series(power=[3, 0, 0, 2, 0], heat=[5] * 5, price=[20, 100, 120, 20, 10]))


@pytest.mark.parametrize("end", [1, 2, 4])
def test_the_rest_planned_from_the_rolled_case_completes_the_whole(plan, end):
    case = roll_on(plan, end)
    spent = replay(plan.problem.beginning(end), {key: v[:end] for key, v in plan.ledger.decisions.items()})
    assert spent.cost + planned(case, case.timetable).cost == pytest.approx(plan.cost)


def test_states_levels_quotas_and_the_peak_are_carried_over(plan):
    case = roll_on(plan, datetime(2026, 1, 12, 3))
    engine, (store,) = case.units[0].initial, case.storages
    assert (engine.on, engine.hours, engine.power, engine.heat) == (True, 2, 4, 5)
    assert (store.initial_mwh, store.final_mwh) == (pytest.approx(plan.periods[2].storages[0].level), 8)
    burnt = sum(unit.fuel_mw for period in plan.periods[:3] for unit in period.units)
    assert (case.quotas[0].max, case.market.peak_paid_mw) == (pytest.approx(45 - burnt), 3)
    assert (case.calendar, len(case.timetable), roll_on(plan).timetable) == ((), 2, None)


def test_measured_values_replace_the_planned(plan):
    case = roll_on(plan, 3, {"Tank.initial_mwh": 11, "Engine.initial.on": False})
    engine = case.units[0].initial
    assert (case.storages[0].initial_mwh, engine.on, engine.hours, engine.power) == (11, False, 0, None)
    with pytest.raises(InputError, match="Tank"):
        roll_on(plan, 3, {"Tank.initial_mwh": 99})
    with pytest.raises(InputError, match=r"nearest is 'Tank\.initial_mwh'"):
        roll_on(plan, 3, {"Tank.initial": 9})


def test_a_time_must_be_one_edge_of_the_plan():
    summer, winter = (timezone(timedelta(hours=hours)) for hours in (2, 1))
    autumn = Timetable([datetime(2026, 10, 25, 2, tzinfo=zone) for zone in (summer, winter)], 1)
    assert edge_at(autumn, datetime(2026, 10, 25, 2, tzinfo=winter)) == 1
    for time, words in (("02:00", "comes twice"), ("02:30", "No period begins"), ("09:00", "outside")):
        with pytest.raises(InputError, match=words):
            edge_at(autumn, datetime.fromisoformat(f"2026-10-25 {time}"))


def test_a_sheet_holds_one_day_or_a_shift_across_midnight():
    days = series(heat=[1] * 72)
    assert (shift_of(days), shift_of(days.part(6, 30)), shift_of(DAY)) == (slice(0, 24),) * 2 + (slice(0, 4),)
