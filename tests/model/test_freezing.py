from datetime import datetime

import numpy as np
import pytest

from chped_gui.equipment.units import ChpUnit, PowerUnit
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case


def test_lists_and_dictionaries_make_the_same_record():
    plain = ChpUnit(name="A", region=[(1, 2), {"p": 4, "h": 3}], modes=[{"name": "m", "region": [[5, 6]]}])
    same = ChpUnit(name="A", region=np.array([[1, 2], [3, 4]]), modes=plain.modes)
    assert plain == same and hash(plain) == hash(same)
    assert (plain.region[1].h, plain.modes[0].region[0].p) == (3, 6)
    assert PowerUnit(name="B", zones=[[1, 2]], cost={"b": 3}).zones == ((1, 2),)
    assert Rule(set="price", value=1, until="2026-01-16 08:00").until == datetime(2026, 1, 16, 8)


def test_a_timetable_takes_arrays_and_one_length():
    times = [datetime(2026, 1, 1, hour) for hour in range(2)]
    assert Timetable(times, 1, {"price": np.array([3, 4])}) == Timetable(
        tuple(times), (1.0, 1.0), {"price": (3.0, 4.0)}
    )


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ChpUnit(name="A", region=[(1, 2, 3)]), "ChpUnit, region"),
        (lambda: ChpUnit(name="A", load_points=[(1, 2)]), "ChpUnit, load_points"),
        (lambda: ChpUnit(name="A", cost={"bb": 1}), "bb"),
        (lambda: Case(demand={"power": 1, "heat": 1}, units=["G1"]), "give PowerUnit or ChpUnit or HeatUnit"),
    ],
)
def test_what_cannot_be_read_is_named(build, words):
    with pytest.raises(InputError, match=words):
        build()
