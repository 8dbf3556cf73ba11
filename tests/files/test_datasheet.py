"""A maker's table, pasted or opened, becomes units with no arithmetic; a slip in it is named."""

from dataclasses import replace

import pytest

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.files.case.layout import case_sheets
from chped_gui.files.case.store import load_case
from chped_gui.files.case.unit_table import equipment_from_table, is_equipment_table
from chped_gui.files.tables.reader import table_from_text
from chped_gui.files.tables.writing import csv_bytes
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case

EMPTY = Case(demand=Demand(power=0, heat=0), fuels=[Fuel(name="Gas", price=40)])
ENGINE = ChpUnit(name="E1", fuel="Gas", can_stop=True, load_points=[(2, 2.3, 4.65), (4, 4.6, 9.3)])
HEADER = "Name;Electric output (MW);Heat output (MW);Fuel input;Least load (%)"


def pasted(text, case=EMPTY, notices=None):
    table = table_from_text(text.replace(";", "\t"))
    assert is_equipment_table(table)
    return equipment_from_table(table, case, None if notices is None else notices.append)


SAME = {
    "plain": f"{HEADER}\nE1;4;4.6;9.3;50",
    "kilowatts": "Model;Electrical output kWe;Thermal output [kW];Fuel input (K W);Min load\n"
    "E1;4000;4600;9300;50 %",
    "a row of units": "Unit;Power;Heat;Gas consumption;Minimum load\n;kW;kW;GJ/h;MW\nE1;4000;4600;33,48;2",
    "total efficiency too": f"{HEADER};Efficiency (%)\nE1;4;4.6;9.3;50;92.5",
    "its electrical efficiency": f"{HEADER};Efficiency (%)\nE1;4;4.6;9.3;50;43",
    "limits for outputs": "Name;P min;P max;H max;Fuel input\nE1;2;4;4.6;9.3",
    "a maker's kind": f"{HEADER};Kind;Fuel;Source\nE1;4;4.6;9.3;50;Gas engine;gas;the maker",
    "German": "Anlage;Elektrische Leistung (kW);Wärmeleistung (kW);Brennstoffleistung (kW);Mindestlast (%)\n"
    "E1;4000;4600;9300;50",
    "a row for each load": "Name;Load (%);Electric output;Heat output;Fuel input\n"
    "E1;100;4;4.6;9.3\n;50;2;2.3;4.65",
    "a column for each machine": "Technical data\n;;E1\nElectric output;kW;4000\nHeat output;kW;4600\n"
    "Fuel input;kW;9300\nLeast load;%;50",
}


@pytest.mark.parametrize("form", SAME)
def test_an_engine_reads_the_same_in_any_form(form):
    assert pasted(SAME[form]) == replace(EMPTY, units=[ENGINE])


def test_efficiencies_stand_in_for_the_fuel_and_the_heat():
    text = "Name;Electric output;Electrical efficiency (%);Thermal efficiency (%);Min load\nE;4;40;45;1"
    assert pasted(text).units[0].load_points == ((4, 4.5, 10),)
    text = "Name;Electric output (MW);Fuel input;Efficiency (%);Min load (%)\nE;4;10;85;100"
    assert pasted(text).units[0].load_points == ((4, 4.5, 10),)


def test_a_new_fuel_is_one_however_its_rows_spell_it():
    case = pasted(f"{HEADER};Fuel\nE1;4;4.6;9.3;50;Biogas\nE2;4;4.6;9.3;50;biogas")
    assert [fuel.name for fuel in case.fuels] == ["Gas", "Biogas"]


def test_columns_of_loads_are_one_machine():
    text = "Figure;100 %;50 %\nElectric output (MW);4;2\nHeat output (MW);4.6;2.3\nFuel input (MW);9.3;4.65"
    assert pasted(text).units == (replace(ENGINE, name="Unit 1"),)


def test_a_whole_plant_in_one_table():
    notices = []
    case = pasted(
        "Name;Type;Fuel;Fuel price (€/MWh);Electric output (MW);Heat output (MW);Efficiency (%);"
        "COP;Upkeep;Start cost\n"
        "Peaker;Gas turbine;Gas;;20;;35;;3;400\n"
        "Chips;Boiler;Wood chips;22;;8;105;;;\n"
        "Kettle;Electric boiler;;;;10;99;;;\n"
        "Pump;Compressor;Electricity;;;5;;3.2;;",
        notices=notices,
    )
    peaker = PowerUnit(
        name="Peaker", fuel="Gas", efficiency=0.35, p_min=0, p_max=20, cost={"b": 3}, start_cost=400
    )
    chips = HeatUnit(name="Chips", fuel="Wood chips", efficiency=1.05, h_min=0, h_max=8)
    assert case.units == (replace(peaker, can_stop=True), replace(chips, can_stop=True))
    assert case.heat_pumps == (
        HeatPump(name="Kettle", h_max=10, cop=0.99),
        HeatPump(name="Pump", h_max=5, cop=3.2),
    )
    assert case.fuels == (*EMPTY.fuels, Fuel(name="Wood chips", price=22))
    assert notices == ["pasted text, row 2: 'Peaker' has no least load, so it may run down to 0."]
    assert check_case(case) == []


def test_a_paste_replaces_its_namesake_and_adds_the_rest():
    old = replace(EMPTY, units=[replace(ENGINE, name="E0"), replace(ENGINE, start_cost=5)])
    case = pasted(f"{HEADER}\nE2;4;4.6;9.3;50\nE1;4;4.6;9.3;50", old)
    assert case.units == (old.units[0], ENGINE, replace(ENGINE, name="E2"))


def test_rows_copied_from_an_exported_workbook_keep_their_fuel():
    town = load_case("engine-town")
    text = csv_bytes(case_sheets(town)["Units"]).decode("utf-8-sig")
    assert equipment_from_table(table_from_text(text), replace(town, units=())) == town


def test_beside_a_cost_curve_an_unknown_fuel_is_a_remark():
    case = pasted("Name;P min;P max;b;Fuel;Efficiency (%);Must run\nG;1;2;30;coal;38;yes")
    assert case == replace(
        EMPTY, units=[PowerUnit(name="G", p_min=1, p_max=2, cost={"b": 30}, must_run=True)]
    )


def test_an_opened_datasheet_says_that_its_fuel_has_no_price(tmp_path):
    notices = []
    (tmp_path / "maker.csv").write_text("Electric output (MW),Fuel input,Efficiency (%)\n4,10,40\n2,8,25\n")
    case = load_case(tmp_path / "maker.csv", power=3, heat=0, on_notice=notices.append)
    assert [(unit.name, unit.p_max, unit.efficiency) for unit in case.units] == [
        ("Unit 1", 4, 0.4),
        ("Unit 2", 2, 0.25),
    ]
    assert case.whole_plant and "at a price of 0" in notices[-1]
    assert [str(finding)[:40] for finding in check_case(case)] == ["Fuel 'Fuel', price: it is 0, so no unit "]


FAULTS = {
    r"cell F2 \(Efficiency\): 9250 % cannot be an efficiency": f"{HEADER};Efficiency\nE1;4;4.6;9.3;50;92.5",
    r"0.925 % cannot be an efficiency": f"{HEADER};Efficiency (%)\nE1;4;4.6;9.3;50;0.925",
    "it is 80 %, but 8.6 MW from 9.3 MW of fuel is 92.5 %": f"{HEADER};Efficiency (%)\nE1;4;4.6;9.3;50;80",
    "8.6 MW cannot come from 9300 MW of fuel": f"{HEADER}\nE1;4;4.6;9300;50",
    "43 % is low for power and heat together": f"{HEADER};Efficiency (%)\nE1;4;4.6;;50;43",
    "not between 0 and full load": f"{HEADER}\nE1;4;4.6;9.3;50".replace(" (%)", ""),
    "cannot be converted to MW": f"{HEADER}\nE1;4;4.6;930;50".replace("input", "input (Nm3/h)"),
    "Give its Fuel input or its Efficiency": f"{HEADER}\nE1;4;4.6;;50",
    "'Fuel inptu' is not known. The nearest known one is 'Fuel input'": SAME["plain"].replace(
        "input", "inptu"
    ),
    "make it 'chp'": f"{HEADER};Kind\nE1;4;4.6;9.3;50;boiler",
    "a row above has 30 for the same fuel": f"{HEADER};Fuel price\nE1;4;4.6;9.3;50;30\nE2;4;4.6;9.3;50;31",
    "no row gives the price of 'Oil'": f"{HEADER};Fuel;Fuel price\nE1;4;4.6;9.3;50;Oil;",
    "row 4, cell C4": SAME["a column for each machine"].replace("4600", "much"),
    "it is 4, but 6 MW of heat from 2 MW is 3": "Name;Heat output;Power input;COP\nP;6;2;4",
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_slip_is_named(words):
    with pytest.raises(InputError, match=words):
        pasted(FAULTS[words])


@pytest.mark.parametrize("text", ["time,power,heat\n1,2,3", "Name,Power,Heat\nG1,2,3", "4,5\n6,7", "yes"])
def test_other_tables_are_no_datasheets(text):
    assert not is_equipment_table(table_from_text(text))
