import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from chped_gui.equipment.fitting import fit_cost
from chped_gui.equipment.losses import Losses
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner, convex_pieces, distance_outside
from chped_gui.solvers.dispatch import Dispatch, evaluate
from chped_gui.solvers.explain import what_holds
from tests.solvers.plants import boiler, chp, generator, plant

NOTCHED = chp([(0, 0), (50, 40), (100, 0), (100, 100), (0, 100)])
ZONED = generator(10, 200, [(40, 60)], e=1, f=math.pi / 90)


def test_cost_and_loss_by_hand():
    case = plant(
        0,
        0,
        generator(0, 50, a=1, b=2, c=3, cubic=4, e=-5, f=math.pi / 20),
        chp([(0, 0), (9, 9)], a=1, b=2, c=3, r=4, d=5, w=6),
        boiler(0, 9, a=1, b=2, c=3),
        losses=Losses(units=("C2", "G1"), B=((0.1, 0.2), (0.0, 0.3)), B0=(1, 2), B00=7),
    )
    result = evaluate(case, Dispatch((10, 2, 0), (0, 2, 3)))
    assert result.unit_costs == pytest.approx((4326, 69, 34))
    assert result.loss_mw == pytest.approx(0.4 + 4 + 30 + 2 + 20 + 7)
    assert (result.power_mismatch_mw, result.heat_mismatch_mwth) == pytest.approx((12 - 63.4, 5))


@pytest.mark.parametrize(
    ("unit", "power", "heat", "amount", "words"),
    [
        (ZONED, 45, 0, 5, "inside its prohibited zone"),
        (ZONED, 7, 0, 3, "below its limit of 10 MW"),
        (ZONED, 20, 2, 2, "above its limit of 0 MWth"),
        (NOTCHED, 0, 50, 40 * 50 / math.hypot(40, 50), "outside its region"),
        (replace(ZONED, available=False), 20, 0, 20, "unavailable"),
    ],
)
def test_violations(unit, power, heat, amount, words):
    (violation,) = evaluate(plant(power, heat, unit), Dispatch((power,), (heat,))).violations
    assert violation.amount == pytest.approx(amount)
    assert words in violation.text


@pytest.mark.parametrize("dispatch", [Dispatch((math.nan,), (0,)), Dispatch((), ())])
def test_an_unusable_dispatch_is_refused(dispatch):
    with pytest.raises(InputError):
        evaluate(plant(1, 0, ZONED), dispatch)


@given(st.lists(st.integers(1, 9), min_size=3, max_size=30), st.booleans(), st.integers(0, 99))
def test_pieces_and_distances_agree_with_shapely(radii, clockwise, seed):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False) * (-1 if clockwise else 1)
    region = tuple(
        Corner(round(r * np.cos(a)), round(r * np.sin(a))) for r, a in zip(radii, angles, strict=True)
    )
    polygon = shapely.Polygon(region)
    assume(polygon.is_valid)
    pieces = [shapely.Polygon(piece) for piece in convex_pieces(region)]
    assert all(
        piece.area == pytest.approx(piece.convex_hull.area) and piece.exterior.is_ccw for piece in pieces
    )
    assert shapely.union_all(pieces).equals(polygon)
    for point in np.random.default_rng(seed).uniform(-9, 9, (10, 2)):
        assert distance_outside(region, *point) == pytest.approx(polygon.distance(shapely.Point(point)))


@pytest.mark.parametrize(
    ("unit", "power", "heat", "kind", "words"),
    [
        (ZONED, 10, 0, "limit", "minimum"),
        (ZONED, 60, 0, "zone", "Above zone 40–60"),
        (ZONED, 100, 0, "valve point", "valve"),
        (ZONED, 70, 0, "free", "marginal price"),
        (boiler(0, 9), 0, 9, "limit", "maximum"),
        (NOTCHED, 40, 50, "edge", "corner 2"),
        (NOTCHED, 50, 0, "edge", "edge 5–1"),
        (NOTCHED, 60, 50, "free", "marginal price"),
    ],
)
def test_what_holds_a_unit(unit, power, heat, kind, words):
    hold = what_holds(unit, power, heat)
    assert hold.kind == kind
    assert words in hold.text


def test_a_fit_recovers_the_curve():
    unit = chp([], a=2650, b=14.5, c=0.0345, r=4.2, d=0.03, w=0.031)
    power, heat = np.random.default_rng(0).uniform(0, 200, (2, 9))
    fit = fit_cost("chp", power, heat, unit.cost_at(power, heat))
    assert vars(fit.cost) == pytest.approx(vars(unit.cost))
    assert fit.max_error < 1e-8


def test_a_fit_says_what_the_points_leave_open():
    line = [10, 20, 30, 40]
    fit = fit_cost("chp", line, [2 * p for p in line], [5 + 3 * p for p in line])
    assert fit.cost.b == pytest.approx(3)
    assert "r, d, w" in fit.note
    with pytest.raises(InputError, match="two or more different outputs"):
        fit_cost("heat", [0, 0], [5, 5], [1, 2])
