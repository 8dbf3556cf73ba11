"""Load lines with gentle starts and stops, whose rows are tightened, against SCIP on a plain model."""

import pytest

from tests.planning.judge import loaded
from tests.planning.oracle import optimum
from tests.planning.plants import planned

CONVEX = [{"p": 10, "fuel": 30}, {"p": 20, "fuel": 48}, {"p": 30, "fuel": 70}, {"p": 40, "fuel": 100}]
BENT_BACK = [{"p": 15, "h": 0, "fuel": 40}, {"p": 30, "h": 5, "fuel": 60}, {"p": 10, "h": 40, "fuel": 70}]
COLUMNS = {
    "time": [f"2026-01-12 {hour:02}:00" for hour in range(9)],
    "price": [150, 10, 160, 170, 5, 0, 180, 90, 0],
    "heat_demand": [38, 0, 38, 5, 0, 0, 38, 38, 0],
}


@pytest.mark.parametrize(
    ("fuel_price", "unit", "more"),
    [
        (20, {"start_mw": 10, "stop_mw": 10, "min_up_h": 2, "ramp_mw_per_h": 12}, {}),
        (20, {"start_mw": 25, "stop_mw": 14}, {}),
        (20, {"start_mw": 5, "stop_mw": 35, "min_up_h": 3, "initial": {"on": True, "power": 38}}, {}),
        (-20, {"stop_mw": 25, "max_mw": 25}, {}),
        (20, {"max_mw": 25}, {"quotas": [{"name": "Q", "of": "fuel", "min": 480}]}),
        (20, {"kind": "chp", "load_points": BENT_BACK, "start_mw": 15, "stop_mw": 15}, {}),
    ],
)
def test_the_optimum_is_that_of_the_plain_model(fuel_price, unit, more):
    engine = {"name": "E", "kind": "power", "fuel": "Gas", "load_points": CONVEX, "can_stop": True}
    case = more | {
        "format": 2,
        "demand": {"power": 0, "heat": 0},
        "fuels": [{"name": "Gas", "price": fuel_price}],
        "units": [
            engine | {"start_cost": 20, "initial": {"on": False}} | unit,
            {"name": "B", "kind": "heat", "cost": {"b": 90}, "h_min": 0, "h_max": 50},
        ],
        "market": {"sell_mw": 50},
    }
    plan = planned(*loaded(case, COLUMNS))
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(optimum(case, COLUMNS).best, rel=1e-6)
