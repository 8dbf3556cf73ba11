import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.files.case.store import load_case, save_case
from chped_gui.operations.keeping import keep_plan, restore_plan
from tests.operations.town import BEST, BOILER, DAY, ENGINE, town
from tests.planning.plants import planned, series


@pytest.fixture(scope="module")
def plan():
    return planned(town(), DAY)


@pytest.fixture(scope="module")
def kept(plan):
    return keep_plan(town(timetable=None), plan)


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_a_plan_comes_back_from_its_file_with_its_proof(plan, kept, tmp_path, suffix):
    save_case(replace(kept, notes="Labels change no plan."), tmp_path / f"a{suffix}")
    again, note, is_current = restore_plan(load_case(tmp_path / f"a{suffix}"))
    assert (note, is_current, again.verdict) == ("", True, "proved optimal")
    assert (again.cost, again.lower_bound) == (pytest.approx(BEST), plan.lower_bound)
    assert np.array_equal(again.prices["main"], plan.prices["main"], equal_nan=True)


@pytest.mark.parametrize(
    "change",
    [
        {"units": (ENGINE, BOILER, replace(BOILER, name="Better", efficiency=1.5, can_stop=True))},
        {"units": (replace(ENGINE, min_up_h=2), BOILER)},
        {"timetable": series(heat=[5] * 4, price=[200, 100, 120, 20])},
    ],
)
def test_a_bound_is_not_trusted_for_other_inputs_though_the_cost_is_the_same(kept, change):
    again, note, is_current = restore_plan(replace(kept, **change))
    assert (again.cost, again.status, again.lower_bound) == (pytest.approx(BEST), "feasible", None)
    assert not is_current and "changed" in note


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"units": (replace(ENGINE, available=False), BOILER)}, "Engine"),
        ({"units": (BOILER,)}, "balance"),
        ({"timetable": DAY.part(1, 4)}, "other periods"),
        ({"timetable": None}, "no timetable"),
        ({"fuels": ()}, "corrected"),
    ],
)
def test_a_plan_that_no_longer_holds_is_left_out(kept, change, words):
    again, note, _ = restore_plan(replace(kept, **change))
    assert again is None and words in note


def test_an_altered_bound_is_noticed(kept):
    text = json.dumps(json.loads(kept.plan) | {"lower_bound": BEST - 1})
    assert "damaged" in restore_plan(replace(kept, plan=text)).note


@given(st.data())
def test_no_damage_raises_or_gives_another_plan(kept, data):
    start = data.draw(st.integers(0, len(kept.plan)))
    text = kept.plan[:start] + data.draw(st.text('01"[]{},', max_size=3)) + kept.plan[start + 2 :]
    again, note, _ = restore_plan(replace(kept, plan=data.draw(st.sampled_from([text, "[]", "7", "{}"]))))
    assert note if again is None else again.cost == pytest.approx(BEST)
