import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import chped_gui
from chped_gui import InputError, Timetable, evaluate, load_case, read_dispatch, solve
from chped_gui.model.fields import declared
from chped_gui.model.timetable import require_valid_timetable
from tests.operations.town import town_with_tank
from tests.planning.plants import planned

TESTS = Path(__file__).parent


def test_every_public_name_is_itself():
    names = [getattr(chped_gui, name).__name__.rpartition(".")[2] for name in chped_gui.__all__]
    assert names == chped_gui.__all__


def test_every_record_that_a_case_holds_is_public():
    records = [chped_gui.Case]
    for record in records:
        records += [inner for info in declared(record) for inner in info.types if inner not in records]
    assert [record for record in records if getattr(chped_gui, record.__name__, None) is not record] == []


def test_importing_is_quick():
    code = (
        "import sys, chped_gui; assert 'numpy' not in sys.modules;"
        "from chped_gui import schedule; assert callable(schedule)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_plan_from_files_or_from_the_saved_timetable():
    case = load_case(TESTS / "data/plans-2/fuel-price-by-hour.json")
    series = chped_gui.load_series(case, TESTS / "data/plans-2/fuel-price-by-hour.csv")
    plan = chped_gui.schedule(
        replace(case, timetable=series), gap=0, time_limit=30, should_stop=lambda: False
    )
    assert isinstance(plan, chped_gui.Plan)
    assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", pytest.approx(880), pytest.approx(880))
    with pytest.raises(InputError, match="no timetable"):
        chped_gui.schedule(case)


def test_solve_and_check_in_a_few_lines():
    case = load_case("7-unit")
    result = solve(case)
    paper = evaluate(case, read_dispatch(TESTS / "data/published/hde-mu.csv", case), 1e-3)
    assert (result.status, paper.feasible) == ("optimal", True)
    assert paper.cost - result.cost == pytest.approx(0.0136, abs=1e-4)


def test_a_case_changed_in_code_is_checked():
    case = load_case("7-unit")
    with pytest.raises(InputError, match="duplicate"):
        solve(replace(case, units=case.units * 2))


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_numpy_numbers_serve_as_pythons(tmp_path, suffix):
    def varied(real, whole, flag):
        first, *others = (case := load_case("7-unit")).units
        first = replace(first, p_max=real(70), can_stop=flag(True), cost=replace(first.cost, b=whole(1)))
        return replace(case, units=(first, *others), demand=replace(case.demand, heat=whole(160)))

    case, plain = varied(np.float64, np.int64, np.bool_), varied(float, int, bool)
    chped_gui.save_case(case, tmp_path / f"case{suffix}")
    assert load_case(tmp_path / f"case{suffix}") == plain
    assert solve(case, "exact").cost == solve(plain, "exact").cost
    with pytest.raises(InputError, match=r"p_max.*not str"):
        replace(case.units[0], p_max="70")


def test_a_timetable_takes_times_as_programs_hold_them():
    texts = ["2026-01-12 00:00", "2026-01-12 01:00"]
    timetable = Timetable(np.array(texts, "datetime64[ns]"), np.int64(1), {"price": np.arange(2)})
    assert timetable == Timetable(texts, [1, 1], {"price": (0, 1)})
    assert timetable == Timetable([timetable.times[0], texts[1]], 1, {"price": (0, 1)})
    require_valid_timetable(Timetable(["2026-10-25 02:45", "2026-10-25 02:00"], 0.25))
    assert timetable.edge(2).isoformat() == "2026-01-12T02:00:00"
    for times, prices, words in (
        (texts[::-1], [1, 2], "in order"),
        ([texts[0], "2026-01-12 00:15"], [1, 2], "period of 1 h"),
        ([f"{texts[0]}+01:00"] * 2, [1, 2], "period of 1 h"),
        (["noon", "one"], [1, 2], "noon"),
        (texts, [1, None], "price"),
    ):
        with pytest.raises(InputError, match=words):
            require_valid_timetable(Timetable(times, 1, {"price": prices}))


def test_days_are_chosen_as_text():
    case, path = load_case(TESTS / "data/plans-2/two-networks.json"), TESTS / "data/plans-2/two-networks.csv"
    assert len(chped_gui.load_series(case, path, first_day="2026-01-16", partial=True, on_note=str)) == 2
    with pytest.raises(InputError, match="Friday"):
        chped_gui.load_series(case, path, first_day="Friday")


def test_a_program_keeps_a_plan_and_rolls_on(tmp_path):
    case = town_with_tank()
    plan = planned(case, case.timetable)
    chped_gui.save_case(chped_gui.keep_plan(case, plan), tmp_path / "kept.json")
    assert load_case(tmp_path / "kept.json").plan
    assert chped_gui.roll_on(plan, plan.periods[0].time.date()) == chped_gui.roll_on(plan, 0)
    with pytest.raises(InputError, match="not a time"):
        chped_gui.roll_on(plan, 1.5)
    later = chped_gui.roll_on(plan, "2026-01-12 02:00")
    assert planned(later, later.timetable).cost == pytest.approx(sum(p.cost for p in plan.periods[2:]))
