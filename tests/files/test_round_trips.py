"""Any valid case comes back from every format to the last bit, and released files keep opening."""

import json
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import pytest
from hypothesis import given, settings

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.files.case.examples import example_names
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.case.migrate import FORMAT
from chped_gui.files.case.store import load_case, save_case
from chped_gui.model.fields import declared
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case
from chped_gui.plant.renaming import renamed
from tests.files.later_cases import later_cases
from tests.strategies import AWKWARD_NAMES, cases

DATA = Path(__file__).parents[1] / "data"
EVERY_LATER_KEY = load_case(DATA / "format-2/every-key.json")
FORMATS = [("json", False), ("xlsx", False), ("csv", False), ("csv", True)]

EVERY_KEY = Case(
    name="Every key",
    currency="€",
    notes="Frozen: files like this one must open for ever.\nNever rewrite it.",
    demand=Demand(power=210.5, heat=95.25),
    units=(
        PowerUnit(
            name="=G1",
            available=False,
            cost=PowerCost(a=25, b=2.125, c=0.008, cubic=1e-6, e=100, f=0.042),
            p_min=10,
            p_max=175,
            zones=((20, 30.125), (50, 60)),
            can_stop=True,
            start_cost=300,
            min_up_h=3,
            min_down_h=2,
            ramp_mw_per_h=40,
            co2_t_per_mwh=0.1 + 0.2,
            initial=Initial(on=False, hours=5, power=0, heat=0),
        ),
        ChpUnit(
            name="KWK Süd",
            cost=ChpCost(a=2650, b=14.5, c=0.0345, r=4.2, d=0.03, w=0.031),
            region=(Corner(0, 98.8), Corner(104.8, 81), Corner(180, 215), Corner(0, 247)),
            initial=Initial(power=120, heat=60),
        ),
        HeatUnit(name="007", cost=HeatCost(a=950, b=2.0109, c=0.038), h_min=1, h_max=300),
    ),
    losses=Losses(
        units=("KWK Süd", "=G1"), B=((4.9e-6, 1.4e-6), (1.5e-6, 4.5e-6)), B0=(0.001, -0.002), B00=0.05
    ),
    storages=(
        Storage(
            name="Tank",
            capacity_mwh=400,
            charge_mw=60,
            discharge_mw=70,
            loss_per_h=0.002,
            initial_mwh=100,
            final_mwh=150,
        ),
    ),
    heat_pumps=(HeatPump(name="Pump", h_max=20, cop=3.2),),
    market=Market(buy_mw=50, sell_mw=80),
    co2_price=75,
    heat_dump_mw=15,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


def reopened(case, folder, suffix, european):
    path = folder / f"case.{suffix}"
    save_case(case, path, european=european)
    return load_case(path, on_notice=pytest.fail)


def assert_comes_back(case, folder, formats=FORMATS):
    for suffix, european in formats:
        again = reopened(case, folder, suffix, european)
        assert repr((again, again.timetable)) == repr((case, case.timetable))  # repr tells -0.0 from 0.0.


@given(case=cases())
def test_any_valid_case_comes_back_to_the_last_bit(case, folder):
    assert_comes_back(case, folder)


@settings(max_examples=20)
@given(case=later_cases())
def test_any_case_of_format_2_comes_back_to_the_last_bit(case, folder):
    assert_comes_back(case, folder)


@pytest.mark.parametrize("first", range(0, len(AWKWARD_NAMES), 6))
def test_awkward_names_come_back_wherever_they_are_referred_to(first, folder):
    case, names = EVERY_LATER_KEY, cycle(name for name in AWKWARD_NAMES if name != "power")
    for item, name in zip(
        [item for item in case.items() if item.name], islice(names, first, None), strict=False
    ):
        case = renamed(case, item.section, item.position, name)
    assert_comes_back(case, folder)


@pytest.mark.parametrize(("suffix", "european"), FORMATS)
def test_awkward_names_come_back_in_units_and_losses(folder, suffix, european):
    units = tuple(replace(EVERY_KEY.units[k % 3], name=name) for k, name in enumerate(AWKWARD_NAMES))
    matrix = tuple(tuple(k * 1e-9 + j * 1e-11 for j in range(len(units))) for k in range(len(units)))
    losses = Losses(units=AWKWARD_NAMES[::-1], B=matrix, B0=matrix[1])
    pumps = tuple(replace(EVERY_KEY.heat_pumps[0], name=name) for name in AWKWARD_NAMES)
    tanks = tuple(replace(EVERY_KEY.storages[0], name=name) for name in AWKWARD_NAMES)
    case = replace(EVERY_KEY, units=units, losses=losses, heat_pumps=pumps, storages=tanks)
    assert reopened(case, folder, suffix, european) == case


@pytest.mark.parametrize("name", example_names())
def test_each_example_is_its_own_template(name, folder):
    case = load_case(name)
    assert reopened(case, folder, "csv", False) == case


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_a_released_file_opens_whole(suffix):
    assert load_case(DATA / f"format-1/every-key.{suffix}", on_notice=pytest.fail) == EVERY_KEY


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize("file_format", range(2, FORMAT + 1))
def test_the_frozen_files_of_a_later_format_hold_one_case(file_format, suffix):
    stem = DATA / f"format-{file_format}/every-key"
    assert load_case(f"{stem}.{suffix}", on_notice=pytest.fail) == load_case(f"{stem}.json")


def declared_keys(record_type, file_format):
    for info in declared(record_type):
        if info.since <= file_format:
            yield info.file_key
            for inner in info.types:
                yield from declared_keys(inner, file_format)


@pytest.mark.parametrize("file_format", range(1, FORMAT + 1))
def test_each_format_has_a_frozen_file_of_every_key(file_format):
    text = (DATA / f"format-{file_format}/every-key.json").read_text(encoding="utf-8")
    absent = {key for key in declared_keys(Case, file_format) if f'"{key}":' not in text}
    assert absent == ({"whole_plant"} if file_format == 1 else set())
    assert json.loads(case_to_json(case_from_json(text))) == json.loads(text)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
@pytest.mark.parametrize(
    "change",
    [
        {"whole_plant": True},
        {"reserve_mw": 1},
        {"market": Market(buy_fee=1)},
        {"heat_pumps": (HeatPump(name="Pump", h_max=20, cop=3, start_cost=5),)},
        {"losses": None, "units": (ChpUnit(name="Point", region=(Corner(1, 2),)),)},
    ],
)
def test_one_later_value_is_enough_for_format_2(change, suffix, folder):
    case = replace(EVERY_KEY, **change)
    assert json.loads(case_to_json(case))["format"] == 2
    assert reopened(case, folder, suffix, False) == case


def test_unchecked_json_keeps_bad_values():
    unit = replace(EVERY_KEY.units[2], name="\ud800\x01", h_min=float("nan"), h_max=float("-inf"))
    case = replace(case_from_json(case_to_json(EVERY_KEY)), units=(replace(unit, cost=HeatCost()),) * 2)
    text = case_to_json(case).encode().decode()
    assert repr(case_from_json(text, validate=False)) == repr(case)
