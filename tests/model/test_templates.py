"""Each template against the datasheet that it was given."""

import numpy as np
import pytest

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.fuel import Fuel
from chped_gui.model.errors import InputError
from chped_gui.model.fields import stated
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case
from chped_gui.plant.templates import TEMPLATES

PLANT = Case(demand=Demand(power=0, heat=0), fuels=[Fuel(name="Gas", price=0)])
FIRED = {"fuel": "Gas", "power": 10, "heat": 20, "fuel_mw": 40}
SHEETS = {
    "Gas engine": FIRED,
    "Back-pressure turbine": FIRED | {"bypass": True},
    "Extraction turbine": FIRED | {"power_at_heat": 7},
    "Boiler": {"fuel": "Gas", "heat": 8, "efficiency": 1.05},
    "Heat pump": {"heat": 5, "cop": 3},
    "Electric boiler": {"heat": 10},
}


def made(title, **values):
    template = next(template for template in TEMPLATES if template.title == title)
    case, _ = template.added(PLANT, {"name": "X", **values})
    return template.section, getattr(case, template.section)[0]


def fuel_at(unit, power, heat):
    return unit.characteristics[0].fuel_mw(np.array([power], float), np.array([heat], float))[0]


@pytest.mark.parametrize("least", [0, 0.3, 1])
@pytest.mark.parametrize("title", SHEETS)
def test_it_is_valid_at_any_least_load_and_costs_nothing_on_free_fuel(title, least):
    section, record = made(title, least=least, **SHEETS[title])
    case = Case(demand=Demand(power=0, heat=0), fuels=[Fuel(name="Gas", price=1)], **{section: [record]})
    assert check_case(case) == []
    assert not [info.key for info, _ in stated(record) if "¤" in info.unit or info.key == "cost"]
    assert record.may_stop


@pytest.mark.parametrize(
    ("title", "power", "heat", "fuel"),
    [
        ("Gas engine", 10, 20, 40),
        ("Gas engine", 3, 6, 12),
        ("Back-pressure turbine", 10, 20, 40),
        ("Back-pressure turbine", 0, 30, 40),
        ("Extraction turbine", 10, 0, 40),
        ("Extraction turbine", 7, 20, 40),
        ("Extraction turbine", 3, 0, 12),
    ],
)
def test_it_burns_what_the_datasheet_says(title, power, heat, fuel):
    _, unit = made(title, least=0.3, **SHEETS[title])
    assert (heat, power) in unit.characteristics[0].corners
    assert fuel_at(unit, power, heat) == pytest.approx(fuel)


def test_an_efficiency_stands_in_for_the_fuel_input():
    _, engine = made("Gas engine", fuel="Gas", power=4, heat=4.6, electric=0.43, least=1)
    assert fuel_at(engine, 4, 4.6) == pytest.approx(9.302, abs=1e-3)
    with pytest.raises(InputError, match="fuel_mw: it is empty"):
        made("Gas engine", fuel="Gas", power=4, heat=4.6, least=1)


def test_a_tank_is_sized_by_its_water():
    _, tank = made("Tank", volume=3000, supply=85, return_=40, level=0.5)
    assert tank.capacity_mwh == pytest.approx(3000 * 978 * 4.19 * 45 / 3.6e6, rel=0.002)
    assert tank.initial_mwh == pytest.approx(tank.capacity_mwh / 2)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"table": ((0, 3, 4),)}, "two or more"),
        ({"table": ((0, 3, 4), (0, 2, 4))}, "one row"),
        ({"table": ((0, 3, 4), (5, 3))}, "do not fit"),
        ({"table": ((-10, 3200, 2.4), (10, 4400, 3.7))}, "temperature first"),
        ({"table": ((-10, 2.4), (10, 3.7))}, "heat: it is empty"),
        ({"table": ((-10, 2.4, 3), (10, 3.7, 4)), "cop": 3}, "Keep one"),
        ({"table": ((-10, 2.4, 3), (10, 3.7, 4)), "least": 0.9}, "smallest output"),
    ],
)
def test_a_heat_pumps_table_is_checked(values, said):
    with pytest.raises(InputError, match=said):
        made("Heat pump", **values)
