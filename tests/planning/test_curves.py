import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.model.curves import Curve, Shape

shapes = st.builds(
    Shape,
    square=st.sampled_from([0, 0.01, 0.3, -0.05]),
    cubic=st.sampled_from([0, 1e-3, -2e-3]),
    height=st.sampled_from([0, 0.5, 5, 30, 200]),
    frequency=st.sampled_from([0, 0.03, 0.1, 0.7]),
    origin=st.just(-20.0),
)
intervals = st.sampled_from([[(-20.0, 90.0)], [(-20.0, 5.0), (17.0, 17.0), (40.0, 90.0)]])
points = st.lists(st.floats(-20, 90), max_size=6)


@given(shapes, intervals, points, st.booleans())
def test_the_estimate_is_never_above_the_curve(shape, allowed, refinements, evenly):
    curve = Curve.of(shape, allowed)
    if evenly:
        curve = curve.with_even_tangents(6).with_even_breakpoints(1.0, 40)
    for x in refinements:
        curve = curve.refined(x, 1e-3, may_break=True)
    for piece in curve.pieces:
        places, values = np.array(piece).T
        x = np.linspace(places[0], places[-1], 2000)
        assert (np.interp(x, places, values) <= shape.over(x) + 1e-8).all()
    assert sum(piece[-1][0] - piece[0][0] for piece in curve.pieces) >= sum(b - a for a, b in allowed) - 1e-9


@given(shapes, st.floats(-20, 90))
def test_refining_makes_the_estimate_tight_at_the_point(shape, x):
    curve = Curve.of(shape, [(-20.0, 90.0)]).refined(x, 1e-4, may_break=True)
    assert curve.error(x) <= 1e-4
