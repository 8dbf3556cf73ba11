"""Unit tables as people keep them give the same case as a clean one; a slip is never a silent 0."""

import csv
import io
from dataclasses import replace

import openpyxl
import pytest

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.files.case.store import DemandMissingError, load_case, save_case
from chped_gui.files.case.unit_table import equipment_from_table
from chped_gui.files.tables.reader import table_from_text
from chped_gui.files.tables.writing import write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case

CLEAN = """\
name,kind,p_min,p_max,h_min,h_max,a,b,c,w,zones,region
G1,power,10,1075.5,,,25,2,0.008,,20 to 30,
CHP1,chp,,,,,2650,14.5,0.0345,0.031,,h=0 p=98.8 | h=104.8 p=81 | h=180 p=215
Boiler,heat,,,0,100,950,3.6,0.038,,,
"""
REGION = "h=0 p=98.8 | h=104.8 p=81 | h=180 p=215"
UNITS = (
    PowerUnit(name="G1", cost=PowerCost(a=25, b=2, c=0.008), p_min=10, p_max=1075.5, zones=((20, 30),)),
    ChpUnit(
        name="CHP1",
        cost=ChpCost(a=2650, b=14.5, c=0.0345, w=0.031),
        region=(Corner(0, 98.8), Corner(104.8, 81), Corner(180, 215)),
    ),
    HeatUnit(name="Boiler", cost=HeatCost(a=950, b=3.6, c=0.038), h_min=0, h_max=100),
)
ROWS = list(csv.reader(io.StringIO(CLEAN)))


def edited(*pairs, text=CLEAN):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def with_column(header, *cells):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(CLEAN.splitlines(), (header, *cells), strict=True)
    )


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "plant.csv").write_text(text, encoding="utf-8")
        return load_case(tmp_path / "plant.csv", **options or {"power": 1, "heat": 2})

    return load


EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    "european": edited("1075,5", "1.075,5", text=EUROPEAN),
    "thousands": edited("1075.5", '"1,075.5"', "2650", '"2,650"'),
    "title and gaps": "Our plant, 2024\nSource: records\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "footer": CLEAN + "Total,,10,1075.5,0,100\nSource: our own records\n# end\n",
    "repeated header": edited("Boiler", CLEAN.splitlines()[0] + "\nBoiler"),
    "column order": "\n".join(",".join(row[::-1]) for row in ROWS),
    "spellings": edited(
        "name,kind,p_min,p_max,h_min,h_max,a", "Unit,TYPE,Pmin,P max (MW),Min heat,Q_max [MWth],A ($/h)"
    ),
    "kind words": edited("power", "Power-only", ",chp", ",Cogeneration", "heat", "BOILER"),
    "no kind": "\n".join(",".join([row[0], *row[2:]]) for row in ROWS),
    "technology as type": edited("kind", "Type", "power", "Gas turbine", ",chp", ",CCGT"),
    "kW and GJ/h": edited("p_max", "Pmax (kW)", "1075.5", "1075500", "h_max", "H max GJ/h", ",100,", ",360,"),
    "full-width brackets": edited("p_min", "P min （kW）", ",10,", ",10000,"),
    "unit in the name": edited("p_min", "p_min_kw", ",10,", ",10000,"),
    "unit row": edited("\nG1", "\n,,MW,[kW],MWth,MWth,$/h\nG1", "1075.5", "1075500"),
    "unit in a cell": edited(",10,", ",10000 kW,", ",25,", ",$25,"),
    "cost per kWh": edited(",b,", ",b (ct/kWh),", ",2,", ",0.2,", "14.5", "1.45", "3.6", "0.36"),
    "zeros and dashes": edited("1075.5,,", "1075.5,0,-", "heat,,", "heat,0,n/a"),
    "region pairs": edited("region", '"Region (P, H)"', REGION, '"[[98.8, 0], [81, 104.8], [215, 180]]"'),
    "region in kW": edited("region", "Region (H-P) [kW]", REGION, "0 98800; 104800 81000; 180000 215000"),
    "region as JSON": edited(
        REGION, '"[{""h"": 0, ""p"": 98.8}, {""p"": 81, ""h"": 104.8}, {h: 180, p: 215}]"'
    ),
    "corner columns": edited("region", "H1,P1,H2,P2,H3,P3,H4,P4", REGION, "0,98.8,104.8,81,180,215"),
    "limits beside a region": edited("chp,,,,", "chp,81,215,0,180"),
    "zones with a dash": edited("20 to 30", "20-30"),
    "zones in brackets": edited("20 to 30", '"[20,30]"'),
    "notes": with_column("Comment", "new in 2020", '"1,5"', ""),
    "numeric notes": with_column("Year built", 1990, 2001, 2015),
    "id beside a name": with_column("ID", 1, 2, 3),
    "text that looks like a key": with_column("Fuel", "gas", "coal", "oil"),
    "other figures": with_column("Efficiency (%)", 38, 85, 92),
    "a price zone": edited("zones", "POZ", text=with_column("Zone", "DK1", "DK1", "North")),
    "note on a cost": with_column("Note: old b", 1, 2, 3),
    "stacked tables": f"Generators\nUnit,Pmin,Pmax,a,b,c,POZ\nG1,10,1075.5,25,2,0.008,20-30\nCHP units\n"
    f"Unit,a,b,c,w,Region\nCHP1,2650,14.5,0.0345,0.031,{REGION}\nBoilers\nUnit,Hmin,Hmax,a,b,c\n"
    "Boiler,0,100,950,3.6,0.038",
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_table_reads_like_a_clean_one(load, form):
    assert load(SAME[form]).units == UNITS


FAULTS = {
    "'cubik' is not known. The nearest known one is 'cubic'": with_column("cubik", 1e-6, "", ""),
    "'bb' is not known. The nearest known one is 'b'": edited(",b,", ",bb,"),
    "'ee' is not known": with_column("ee", 100, "", ""),
    "'g' is not known": with_column("g", 100, "", ""),
    "'beta' is not known": edited(",b,", ",beta,"),
    "'Cost per MWh' is not known": edited(",b,", ",Cost per MWh,"),
    "'Slope' is not known": edited(",b,", ",Slope,"),
    "'pmxa' is not known. The nearest known one is 'P max'": edited("p_max", "pmxa"),
    "'availble' is not known": with_column("availble", "no", "yes", "yes"),
    "'zone' is not known": edited("zones", "zone"),
    "'strat cost' is not known": with_column("strat cost", 5, 5, 5),
    "cell I1: this column of numbers has no header": edited(",c,", ",,"),
    "'p_max' is the same column": with_column("Pmax (kW)", 1, "", ""),
    "'MWh', cannot be converted to MW": edited("p_max", "p_max (MWh)"),
    "'%', cannot be converted to MW": edited("p_min", "Pmin %"),
    "'$/MW²h', cannot be converted to $/h": edited(",a,", ",a ($/MW²h),"),
    "Use one currency": edited(",a,b,", ",a (€/h),b (DKK/MWh),"),
    "cell J2 (w): a row of the kind 'power' has no such value": edited("0.008,", "0.008,5"),
    "cell D2 (p_max): 'G1' has no P max": edited("1075.5", ""),
    "cell D2 (p_max): 'lots' is not a number": edited("1075.5", "lots"),
    "cell C2 (Pmin): '1,234' could mean": "Unit;a;Pmin;Pmax\nG1;1;1,234;2000",
    "row 2: it has more cells than the header": "name,p_min,p_max,b\nG1,10,75,2,5",
    "row 3: it has more cells than the header": "name,p_min,p_max,b,note\nG1,1,2,3,x\nG2,10,75,2,5,new",
    "'G1' has no cost": "name,p_min,p_max\nG1,10,75",
    "'powr' is not a kind. The nearest is 'power'": edited("power", "powr"),
    "'maybe' is neither yes nor no": with_column("available", "maybe", "", ""),
    "nothing says which number of a corner is heat": edited(REGION, "0 98.8; 104.8 81; 180 215"),
    "each corner needs one h and one p": edited(" p=81", ""),
    "'20' is not a pair": edited("20 to 30", "20"),
    "'CHP1' has no region": edited(REGION, ""),
    "region, which reaches 215": edited("chp,,", "chp,,200"),
    "'G9' has no kind and no limits": CLEAN + "G9\n",
    "Unit 'G1', name: it is a duplicate": edited("Boiler", "G1"),
    "Unit 'G1', p_min: 10 is above p_max": edited("1075.5", "5"),
    "it is also given as": with_column("Power demand", 600, 700, ""),
    "'CHP1' has no column in the loss matrix": with_column("Loss B: G1", 1e-6, 1e-6, ""),
    "names 'G7', which is not a unit": with_column("Loss B: G7", 1e-6, "", ""),
    "no header row of a unit table": "time,price\n1,2",
    "no units under its header": CLEAN.splitlines()[0],
    "more than 20 header rows": "".join(f"name,p_min,p_max,b,note {k}\nG{k},1,2,3\n" for k in range(21)),
    "row 5, cell B5 (kind)": CLEAN + "x" * 130_000,
    "the limit is 2,000 units": CLEAN + "G,power,1,2,,,1\n" * 5000,
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(load, words):
    with pytest.raises(InputError) as caught:
        load(FAULTS[words])
    assert words in str(caught.value) and "plant.csv" in str(caught.value)


@pytest.mark.parametrize(
    "header",
    [
        "Age",
        "Bus",
        "Cost centre",
        "Fuel price (€/GJ)",
        "Heat rate",
        "Rating",
        "Capacity (MW)",
        "Region",
    ],
)
def test_a_usual_extra_column_is_skipped(load, header):
    value = "North" if header == "Region" else "12"
    assert load(f"name,p_min,p_max,a,b,c,{header}\nG,1,2,3,4,5,{value}").units[0].cost == PowerCost(
        a=3, b=4, c=5
    )


def test_what_is_passed_over_is_told(load):
    notices = []
    text = edited("25,2,", "25,,", text=with_column("Year built", 1990, 2001, 2015)) + "Total,,10\n"
    load(text, power=1, heat=1, on_notice=notices.append)
    assert [notice.split(": ", 1)[1] for notice in notices] == [
        "skipped 'Total', which is not a unit.",
        "skipped the column 'Year built'.",
        "'G1' has no b, so it is taken as 0.",
    ]


def test_another_code_page_is_pointed_out(tmp_path):
    notices = []
    (tmp_path / "p.csv").write_bytes(edited("Boiler", "Котельная").encode("cp1251"))
    load_case(tmp_path / "p.csv", power=1, heat=1, on_notice=notices.append)
    assert len(notices) == 1 and "read as Cyrillic" in notices[0]


def test_four_limits_make_a_rectangle(load):
    region = load(edited(REGION, "", "chp,,,,", "chp,1,2,3,4")).units[1].region
    assert region == ((3, 1), (4, 1), (4, 2), (3, 2))


def test_the_demand_comes_from_the_table_or_the_caller(load):
    with pytest.raises(DemandMissingError, match="no heat demand") as caught:
        load("Power demand,600\n" + CLEAN, heat=None)
    assert (caught.value.power, caught.value.heat) == (600, None)
    text = "Power demand,600000,kW\n" + CLEAN + "Heat demand (GJ/h),540\n"
    assert load(text, heat=None).demand == Demand(power=600, heat=150)
    assert load(text, heat=0).demand == Demand(power=600, heat=0)


def test_name_and_currency_come_from_the_file(load):
    case = load(edited(",a,b,", ",a (€/h),b [EUR/MWh],"))
    assert (case.name, case.currency) == ("plant", "€")


def test_a_pasted_block_gives_its_units():
    empty = Case(demand=Demand(power=0, heat=0))
    assert equipment_from_table(table_from_text(CLEAN.replace(",", "\t")), empty).units == UNITS


def test_a_workbook_of_ones_own(tmp_path):
    sheets = {
        "Read me": [["Our plant"]],
        "Generators": ROWS[:3],
        "Boilers": [ROWS[0], ROWS[3]],
        "Demand": [["Today"], ["Power (kW)", 600000.0], ["Heat", 150.0]],
        "Loss matrix": [
            ["B in 1/MW"],
            [None, "g1", "CHP1", "B0"],
            ["CHP1", 3e-6, 4e-6, 0.2],
            ["G1", 1e-6, 2e-6, 0.1],
        ],
    }
    write_xlsx(tmp_path / "p.xlsx", sheets)
    case = load_case(tmp_path / "p.xlsx")
    assert (case.units, case.demand) == (UNITS, Demand(power=600, heat=150))
    assert case.losses == Losses(units=("G1", "CHP1"), B=((1e-6, 2e-6), (3e-6, 4e-6)), B0=(0.1, 0.2))


@pytest.fixture
def changed(tmp_path):
    """The 7-unit workbook after a change in a spreadsheet program."""

    def changed(change):
        save_case(load_case("7-unit"), tmp_path / "p.xlsx")
        book = openpyxl.load_workbook(tmp_path / "p.xlsx")
        change(book)
        book.save(tmp_path / "p.xlsx")
        return load_case(tmp_path / "p.xlsx")

    return changed


def test_sheets_may_be_copied_and_renamed(changed):
    def change(book):
        book.copy_worksheet(book["Units"])
        book["Units"]["E2"] = 80
        book["Losses"].title, book["Case"].title = "Verluste", "Fall"

    seven = load_case("7-unit")
    assert changed(change) == replace(seven, units=(replace(seven.units[0], p_max=80), *seven.units[1:]))


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Case", "B2", 4, "saved by a newer version"),
        ("Case", "A3", "Powr demand", "'Powr demand' is not known. The nearest known one is 'Power demand'"),
        ("Losses", "C3", None, "sheet 'Losses', row 3, cell C3: this cell of the loss matrix is empty"),
        ("Units", "I2", "=1+1", "cell I2 .* formula with no saved result"),
        ("Units", "A2", "=A3", "cell A2 .* formula with no saved result"),
    ],
)
def test_a_fault_in_a_workbook_is_named(changed, sheet, cell, value, words):
    with pytest.raises(InputError, match=words):
        changed(lambda book: book[sheet].__setitem__(cell, value))


@pytest.mark.parametrize("units", [",kW,,", ",,kW,"])
def test_a_blank_beside_a_unit_may_have_been_merged_with_it(load, units):
    with pytest.raises(InputError, match="the one beside it is in kW"):
        load(f"name,p_min,p_max,b\n{units}\nG1,10,150,50\n")
