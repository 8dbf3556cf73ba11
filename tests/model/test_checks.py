import math
from dataclasses import replace

import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.storage import Storage
from chped_gui.model.errors import InputError
from chped_gui.plant.checks import check_case, require_valid
from tests.solvers.plants import boiler, chp, generator, plant

GOOD = generator(0, 100)
TANK = Storage(name="T", capacity_mwh=10, charge_mw=1, discharge_mw=1)


def lossy(**keys):
    return plant(1, 0, GOOD, GOOD, losses=Losses(**{"units": ("G1", "G2"), "B": ((0, 0), (0, 0)), **keys}))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (plant(1, 0, generator(20, 10)), "Unit 'G1', p_min: 20 is above p_max, 10. Lower p_min"),
        (plant(1, 0, boiler(20, 10)), "Unit 'B1', h_min: 20 is above"),
        (plant(1, 0, generator(0, 10, b=math.nan)), "Unit 'G1', cost.b: nan is not a usable number"),
        (plant(math.inf, 0), "demand.power: inf is not"),
        (plant(1, -1), "demand.heat: -1 is too low"),
        (replace(plant(1, 0), units=(GOOD, GOOD)), "Unit 'G', name: it is a duplicate"),
        (replace(plant(1, 0), units=(replace(GOOD, name=" "),)), "Unit 1, name: it is empty"),
        (replace(plant(1, 0), name="a\x00"), "control character"),
        (
            plant(1, 0, chp([(0, 0), (10, 10), (10, 0), (0, 10)])),
            "Unit 'C1', region: its outline crosses itself",
        ),
        (plant(1, 0, chp([(0, 0), (1, 1), (2, 2)])), "lie on one line"),
        (plant(1, 0, chp([(1, 1), (1, 1)])), "fewer than two different corners"),
        (plant(1, 0, chp([(k, k * k) for k in range(201)])), "201 corners"),
        (plant(1, 0, generator(0, 10, [(5, 4)])), "zone 1 runs from 5 to 4"),
        (plant(1, 0, generator(0, 10, [(-1, 6), (5, 11)])), "cover the unit's whole range"),
        (plant(1, 0, generator(0, 1e6, e=1, f=1)), "more than 1,000 valve points"),
        (plant(1, 0, *[GOOD] * 2001), "the limit is 2,000"),
        (lossy(B=((0, 0),)), "Losses, B: it has 1 rows for 2 units"),
        (lossy(B=((0, 0), (0,))), "row 2 has 1 values"),
        (lossy(B=((0, 0), (0, math.nan))), "row 2 holds a value"),
        (lossy(B0=(1,)), "Losses, B0: it has 1 values"),
        (lossy(units=("G1", "G9")), "no unit is named 'G9'"),
        (plant(1, 0, storages=(replace(TANK, initial_mwh=11),)), "Storage 'T', initial_mwh: 11 is above"),
        (plant(1, 0, heat_pumps=(HeatPump(name="P", h_max=1, cop=0),)), "Heat pump 'P', cop"),
    ],
)
def test_errors_name_the_place_and_the_remedy(case, words):
    with pytest.raises(InputError) as caught:
        require_valid(case, "plant.json")
    assert str(caught.value).startswith("plant.json: ")
    assert words in str(caught.value)
    assert all(finding.remedy for finding in caught.value.findings)


def test_a_closing_corner_is_allowed():
    assert check_case(plant(1, 0, chp([(0, 0), (10, 0), (10, 10), (0, 0)]))) == []


def test_a_loss_matrix_in_per_unit_is_a_warning():
    case = lossy(B=((0.05, 0), (0, 0.05)))
    assert [finding.severity for finding in check_case(require_valid(case))] == ["warning"]
