"""The public API from a script or a notebook: pandas, wrong arguments and what is shown."""

import pickle
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import chped_gui
from chped_gui import InputError, Timetable, compare, load_series, save_case, schedule
from chped_gui.files.results.plan_export import write_plan_csv
from tests.operations.town import BEST, DAY, town

AUTUMN = pd.date_range("2026-10-25 01:00", periods=4, freq="h", tz="Europe/Berlin")
FRAME = pd.DataFrame({"heat_demand": [5] * 4, "price": [20, 100, 120, 20]}, index=AUTUMN)


@pytest.fixture(scope="module")
def plan():
    return schedule(town(name="<b>Town"), FRAME)


def test_a_frame_comes_back_in_its_zone_with_the_columns_of_the_csv(plan, tmp_path):
    write_plan_csv(tmp_path / "plan.csv", plan)
    table, written = plan.to_pandas(), pd.read_csv(tmp_path / "plan.csv", index_col="time")
    assert (plan.cost, str(table.index.tz)) == (pytest.approx(BEST), "Europe/Berlin")
    assert table.index.equals(AUTUMN)
    pd.testing.assert_frame_equal(table.set_axis(written.index), written, check_dtype=False)
    assert schedule(town(), table).cost == schedule(town(), written).cost == pytest.approx(BEST)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.rename_axis("when").reset_index(),
        FRAME.tz_localize(None),
        FRAME.convert_dtypes(),
        FRAME.tz_convert("UTC").tz_localize(None).to_period("h"),
        pd.DataFrame({"Heat (kW)": [5000] * 4, "Price": FRAME["price"]}),
    ],
)
def test_any_usual_frame_is_a_series(frame):
    plan = schedule(town(), frame)
    assert (plan.cost, plan.notes) == (pytest.approx(BEST), ())


def test_frames_are_read_like_files():
    series = load_series(
        town(), FRAME[["price"]], FRAME["heat_demand"].rename("Q"), columns={"heat_demand": "Q"}
    )
    assert (series.columns["heat_demand"], str(series.times[0].tzinfo)) == ((5,) * 4, "Europe/Berlin")


def test_a_frame_is_logged_like_a_file(tmp_path):
    save_case(town(timezone="Europe/Berlin"), tmp_path / "town.json")
    book = chped_gui.Logbook(tmp_path / "town.json")
    book.log(FRAME, now="2026-10-26 00:00")
    found = book.values("price", "2026-10-25", "2026-10-26", now="2026-10-26 01:00")
    assert found.actual.values.tolist() == FRAME["price"].tolist()


def test_a_gap_is_not_planned_and_gets_a_note():
    for series in (FRAME.drop(AUTUMN[2]), Timetable([DAY.times[0], DAY.times[3]], 1)):
        plan = schedule(town(), series)
        assert {period.hours for period in plan.periods} == {1} and "1 gap" in plan.notes[-1]


def test_a_scale_reaches_a_series_once():
    capped = FRAME.assign(**{"Boiler.max_mw": 2.5})
    larger = town(timetable=load_series(town(), capped)).with_values({"Boiler.scale": 2})
    for series in (None, capped, larger.timetable.part(1, 3)):
        assert set(schedule(larger, series).problem.column("Boiler.max_mw")) == {5}


def test_a_value_that_the_series_hides_is_warned_of():
    with pytest.warns(UserWarning, match="heat_demand has no effect: the series"):
        assert schedule(town().with_values({"heat_demand": 9}), FRAME).warnings


def test_a_comparison_is_a_table():
    runs = compare(town(), FRAME, vary={"Gas.price": [30, 33], "Engine.scale": [1]})
    assert runs.to_pandas()["cost"].to_dict() == pytest.approx({(30, 1): BEST, (33, 1): BEST + 90})
    assert "+90.00" in repr(runs) and "+90.00" in runs._repr_html_()


def test_a_plan_shows_itself_briefly_and_text_stays_text(plan):
    assert repr(plan) == "<Plan of 4 periods: 70.00 $, proved optimal>"
    assert "&lt;b&gt;Town" in plan._repr_html_() and "<td" in plan._repr_html_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("schedule('engine-town')", "load_case"),
        ("schedule(case, gap='0.1')", "gap is the text"),
        ("schedule(case, time_limit=[1])", "time_limit"),
        ("schedule(case, should_stop=True)", "a function"),
        ("schedule(case, 'day.csv')", "load_series"),
        ("schedule(case, gaps=0.1)", "gaps"),
        ("schedule(case, frame.assign(price='dear'))", "price"),
        ("schedule(case, frame.shift())", "heat demand at"),
        ("schedule(case, frame[::-1])", "in order"),
        ("schedule(case, frame[:0])", "no values"),
        ("compare(case, vary={'Gas.price': 3})", "list of values"),
        ("compare(case, vary='Gas.price')", "dictionary"),
        ("save_case(plan, 'a.json')", "keep_plan"),
        ("save_case(case, None)", "path"),
        ("keep_plan(plan, case)", "Case"),
        ("roll_on(case)", "Plan"),
        ("roll_on(plan, measured=[1])", "dictionary"),
        ("roll_on(plan, measured={'Engine.initial.hours': 'x'})", "hours"),
        ("solve(plan)", "Case"),
        ("solve(case, seed='x')", "seed"),
        ("solve(case, settings={})", "HdeSettings"),
        ("evaluate(case, [1, 2])", "Dispatch"),
        ("read_dispatch(case, 'a.csv')", "case is"),
        ("load_case('7-unit', heat='much')", "heat"),
        ("load_series('day.csv')", "Case"),
        ("load_series(case, 5)", "paths"),
        ("load_series(case, frame, zone='UTC')", "timezone"),
        ("HdeSettings(population='many')", "population"),
        ("Logbook('a.json', plan)", "Logbook: case"),
        ("Logbook(case)", "Case"),
        ("Timetable(5, 1)", "times"),
        ("Fuel(name=5, price=1)", "name"),
        ("Alternative(name='A', set=['x'])", "set"),
    ],
)
def test_a_wrong_argument_is_an_input_error(plan, call, words):
    public = {name: getattr(chped_gui, name) for name in chped_gui.__all__}
    with pytest.raises(InputError, match=words):
        eval(call, public | {"case": town(), "plan": plan, "frame": FRAME})


def test_a_public_function_and_a_changed_case_can_go_to_another_process():
    case = replace(town(), alternatives=[{"name": "A", "set": {"Gas.price": 1}}]).with_values(
        {"Gas.price": 2}
    )
    assert pickle.loads(pickle.dumps((schedule, save_case, case))) == (schedule, save_case, case)


def test_pandas_is_optional(plan, monkeypatch):
    code = "import sys; from chped_gui import *; assert 'pandas' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        plan.to_pandas()
