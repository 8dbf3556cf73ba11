from pathlib import Path

import highspy
import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from chped_gui import Alternative, HeatPump, load_case, save_case
from tests.operations.town import BEST, town

PUMP = Alternative(
    name="=Pump <b>",
    add={"heat_pumps": [HeatPump(name="Pump", h_max=5, cop=3)]},
    set={"market.buy_mw": 5},
    investment=1e6,
    years=20,
)


def test_the_board_gets_the_same_figures_in_every_form(day, qapp):
    others = [Alternative(name=f"Gas at {price}", set={"Gas.price": price}) for price in range(31, 36)]
    save_case(town(alternatives=[PUMP, *others]), "plans.json")
    Path("s.csv").write_text(
        "time,heat_demand,price,Pump.cop\n2026-01-31 23:00,4,20,4\n2026-02-01 00:00,4,20,2\n"
    )
    status, data, said = day(
        "compare", "plans.json", "s.csv", "--json", "--xlsx", "b.xlsx", "--report", "b.pdf"
    )
    own, pump = data["runs"][:2]
    assert (status, own["cost"], pump["name"]) == (0, pytest.approx(240), PUMP.name)
    assert [month["cost"] for month in pump["months"]] == pytest.approx([20, 40])
    assert pump["saving"] == pytest.approx(180 * 4380) and "less than a year" in said
    book = load_workbook("b.xlsx")
    assert [cell.value for cell in book["Comparison"][3][:2]] == [PUMP.name, pytest.approx(788_400)]
    assert [row[4].value for row in book["By month"].rows][1:] == pytest.approx([100, 80, 180])
    assert {row[0].value: row[2].value for row in book["Costs"].rows}["Purchases"] == pytest.approx(60)
    pages = [" ".join(page.extract_text().split()) for page in PdfReader("b.pdf").pages]
    assert len(pages) == 2 and "Gas at 35" in pages[1]
    assert all(
        text in pages[0]
        for text in (PUMP.name, "788,400", f"{pump['npv']:,.0f}", "2026-02", "less than a year")
    )
    assert day("schedule", "plans.json", "s.csv", "--json")[1]["cost"] == pytest.approx(240)


def test_a_grid_gives_each_run_its_values_and_warns(day):
    data = day("compare", "town.json", "--vary", "Engine.scale=1,0", "--vary", "Boiler.max_mw=30", "--json")[
        1
    ]
    assert [(run["values"]["Engine.scale"], round(run["cost"])) for run in data["runs"]] == [
        (1, BEST),
        (0, 600),
    ]
    assert "Boiler.h_max" in data["warnings"][0]
    assert day("compare", "town.json")[0] == 2


def test_the_next_case_keeps_the_size_that_its_level_belongs_to(day):
    day("schedule", "tank.json", "--set", "Tank.scale=2", "--set", "Tank.scale=2", "--next", "next.json")
    assert load_case("next.json").get("Tank.capacity_mwh") == 80


@pytest.mark.parametrize("case", ["tank.json", "town.json --set Engine.min_up_h=3"])
def test_the_model_in_mps_has_the_plans_cost(day, case):
    cost = day("schedule", *case.split(), "--mps", "model.mps", "--gap", "0", "--json")[1]["cost"]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel("model.mps") == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(cost, rel=1e-6)


def test_a_curve_is_not_written_as_if_it_were_linear(day):
    status, _, said = day("schedule", "town.json", "--set", "Boiler.cost.c=1", "--mps", "model.mps")
    assert (status, "Boiler has a curve" in said, Path("model.mps").exists()) == (2, True, False)


def test_the_names_are_listed(day):
    assert day("names", "tank.json", "capacity", "--json")[1] == {"Tank.capacity_mwh": 20}
