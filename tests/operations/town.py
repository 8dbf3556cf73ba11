"""A plant small enough to plan by hand."""

from dataclasses import replace

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.market import Market
from chped_gui.equipment.units import ChpUnit, HeatUnit
from chped_gui.plant.case import Case
from tests.planning.plants import OFF, series, tank

ENGINE = ChpUnit(
    name="Engine", fuel="Gas", load_points=[(4, 5, 10)], can_stop=True, start_cost=50, initial=OFF
)
BOILER = HeatUnit(name="Boiler", fuel="Gas", efficiency=1, h_min=0, h_max=20)
DAY = series(heat=[5, 5, 5, 5], price=[20, 100, 120, 20])
BEST = 70
"""The engine runs in the two dear hours: 600 + 50 − 880. The boiler gives the other 10 MWh for 300."""


def town(**changes):
    case = Case(
        name="Town",
        demand=Demand(power=0, heat=0),
        fuels=[Fuel(name="Gas", price=30, co2_t_per_mwh=0.2)],
        units=[ENGINE, BOILER],
        market=Market(sell_mw=10),
        timetable=DAY,
    )
    return replace(case, **changes)


def town_with_tank(**changes):
    return town(storages=[tank(20, 5, initial_mwh=8, loss_per_h=0.01)], **changes)
