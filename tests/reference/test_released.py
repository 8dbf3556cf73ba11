"""What version 1.0.0 answered and wrote. Keys and columns may be added; none may change or go."""

import json
from dataclasses import replace

import pytest

import chped_gui
from tests.reference.runs import FILES, HERE, observe

RELEASED = json.loads((HERE / "released.json").read_text())
OF_THE_SEARCH = {"seconds", "evaluations", "nodes", "verdict", "approach", "notes", "reason", "text"}
"""These tell how an answer was found, or tell it in words. Only their type is held."""
LEADING = {"solve": 5, "schedule": 9, "convert": 2}


def same(old, new):
    """Equal text, or numbers as near as two proofs of one optimum leave its set points."""
    if isinstance(old, bool) or isinstance(new, bool):
        return old is new
    try:
        return float(new) == pytest.approx(float(old), rel=1e-6, abs=2e-3)
    except (TypeError, ValueError):
        return old == new


def assert_kept(old, new, where):
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key, value in old.items():
            if key in OF_THE_SEARCH:
                assert type(new[key]) is type(value), f"{where}.{key}"
            elif key not in ("lower_bound", "gap") or value is None:
                assert_kept(value, new[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for k, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where}[{k}]")
    else:
        assert same(old, new), f"{where}: {old!r} became {new!r}"


def assert_proved(old, new, gap):
    scale = max(1, abs(old["cost"]))
    assert new["cost"] == pytest.approx(old["cost"], abs=gap * scale)
    if old.get("lower_bound") is not None:
        assert new["cost"] - gap * scale <= new["lower_bound"] <= old["cost"] + 1e-9 * scale
        assert new["max_violation"] <= 1e-6
        assert 0 <= new["gap"] <= gap


def columns(rows):
    return {header: cells for header, *cells in zip(*rows, strict=True)}


def assert_columns_kept(old, new, exactly):
    found = columns(new)
    for header, cells in columns(old).items():
        if exactly:
            assert found[header] == cells, header
        else:
            assert_kept(cells, found[header], header)


def assert_values_kept(title, old, new):
    """For a plan's workbook, whose headers are words for people to read."""
    if title == "Summary":
        for item, value in old[1:]:
            assert item in (*OF_THE_SEARCH, "note") or any(same(value, row[1]) for row in new), item
        return
    left = [cells[1:] for cells in zip(*new, strict=True)]
    for header, cells in columns(old).items():
        alike = [other for other in left if len(other) >= len(cells) and all(map(same, cells, other))]
        assert alike, f"{title}: {header}"
        left.remove(alike[0])


def assert_sheet_kept(verb, title, old, new):
    if verb == "schedule":
        assert_values_kept(title, old, new)
    elif title in ("Summary", "Case"):
        found = {row[0]: row[1] for row in new}
        for item, value, *_ in old:
            assert item in found
            assert item == "Solve time (s)" or same(value, found[item]), item
    else:
        assert_columns_kept(old, new, exactly=verb == "convert")


@pytest.mark.parametrize("command", RELEASED)
def test_a_command_gives_what_it_gave(command):
    old, new = RELEASED[command], observe(command)
    verb, *words = command.split()
    assert (new["exit"], new.keys()) == (old["exit"], old.keys())
    assert new.get("a.json") == old.get("a.json")
    if "json" in old:
        if old["json"]["cost"] is not None:
            gap = float(words[words.index("--gap") + 1]) if "--gap" in words else 1e-7
            assert_proved(old["json"], new["json"], gap)
        assert_kept(old["json"] | {"cost": new["json"]["cost"]}, new["json"], "json")
        assert (new["json"]["cost"] is None) == (old["json"]["cost"] is None)
    if "a.csv" in old:
        assert new["a.csv"][0][: LEADING[verb]] == old["a.csv"][0][: LEADING[verb]]
        assert_columns_kept(old["a.csv"], new["a.csv"], exactly=verb == "convert")
    for title, rows in old.get("a.xlsx", {}).items():
        assert_sheet_kept(verb, title, rows, new["a.xlsx"][title])


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_format_1_case_comes_back_byte_for_byte(suffix, tmp_path):
    chped_gui.save_case(
        chped_gui.load_case(FILES["data"] / "format-1/every-key.json"), tmp_path / f"a{suffix}"
    )
    chped_gui.save_case(chped_gui.load_case(tmp_path / f"a{suffix}"), tmp_path / "b.json")
    released = RELEASED["convert {data}/format-1/every-key.json {out}/a.json"]["a.json"]
    assert (tmp_path / "b.json").read_bytes().decode() == released


def test_the_fields_of_a_case_are_read_and_replaced_as_before():
    case = chped_gui.load_case(FILES["data"] / "format-1/every-key.json")
    power, chp, heat = case.units
    fields = {
        "name currency notes demand units losses storages heat_pumps market co2_price heat_dump_mw": case,
        "name available cost p_min p_max zones can_stop start_cost min_up_h min_down_h": power,
        "cost region ramp_mw_per_h co2_t_per_mwh initial": chp,
        "cost h_min h_max": heat,
        "a b c cubic e f": power.cost,
        "a b c r d w": chp.cost,
        "on hours power heat": power.initial,
        "units B B0 B00": case.losses,
        "name capacity_mwh charge_mw discharge_mw loss_per_h initial_mwh final_mwh": case.storages[0],
        "name h_max cop": case.heat_pumps[0],
        "buy_mw sell_mw": case.market,
        "power heat": case.demand,
    }
    for names, record in fields.items():
        assert replace(record, **{name: getattr(record, name) for name in names.split()}) == record
    assert [unit.kind for unit in case.units] == ["power", "chp", "heat"]
    assert (chp.region[1].h, chp.region[1].p, power.zones[0][1]) == (104.8, 81, 30.125)


def test_a_program_gets_the_answer_that_it_got():
    case = chped_gui.load_case(FILES["here"] / "works.json", power=1, heat=45)
    case = replace(case, demand=replace(case.demand, power=70))
    settings = chped_gui.HdeSettings(
        population=5, outer_loops=20, generations=3000, crossover=0.5, stagnation=500
    )
    result = chped_gui.solve(
        case, "auto", seed=0, time_limit=None, gap=1e-7, settings=settings, should_stop=lambda: False
    )
    old = next(seen["json"] for command, seen in RELEASED.items() if command.startswith("solve {here}/works"))
    power, heat, costs = ([unit[key] for unit in old["units"]] for key in ("power", "heat", "cost"))
    assert (result.status, result.verdict, result.reason) == (old["status"], old["verdict"], None)
    assert (result.cost, result.lower_bound) == pytest.approx((old["cost"],) * 2, rel=1e-7)
    assert (*result.dispatch.power, *result.dispatch.heat) == pytest.approx(power + heat, abs=1e-6)
    prices = result.power_price.value, result.heat_price.value
    assert prices == pytest.approx((old["power_price"], old["heat_price"]))
    checked = chped_gui.evaluate(case, chped_gui.Dispatch(tuple(power), tuple(heat)), tolerance=1e-6)
    assert (checked.feasible, checked.loss_mw, len(checked.violations)) == (True, 0, 0)
    assert checked.unit_costs == pytest.approx(costs)
