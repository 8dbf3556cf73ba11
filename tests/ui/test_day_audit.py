import csv
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from tests.operations.town import BOILER, ENGINE, tank, town
from tests.ui.driver import shown

METER = """time,Engine power,Engine heat,Boiler
2026-01-12 00:00,0,0,4.95
2026-01-12 01:00,4,5,0
2026-01-12 02:00,0,0,5
2026-01-12 03:00,0,0,5
"""


@pytest.fixture
def audit(user, tmp_path):
    user.document.replace(town())
    user.window.tabs.turn_to(user.window.audit)
    (tmp_path / "meter.csv").write_text(METER)
    user.drop(tmp_path / "meter.csv")
    user.settle()
    return user.window.audit


def test_a_measured_day_shows_its_mismatch_and_where_it_lost(user, audit, tmp_path):
    day = audit.day
    assert day.isVisible() and (day.card.verdict.text(), day.card.headline.text()) == (
        "Misses 1 rule",
        "328.50 $",
    )
    assert day.card.values["Its heat balance"].text() == "−0.050 MWh"
    assert shown(day.periods, "Lost") == ["−1.50", "", "+330.00", ""]
    assert "Engine off, best" in shown(day.periods, "What differed")[2]
    audit.tolerance.setCurrentText("0.1 MW")
    user.settle()
    assert day.card.verdict.text() == "Feasible"
    day.tables.setCurrentWidget(day.equipment)
    user.choose_file(user.menus.export_csv, tmp_path / "audit.csv")
    rows = csv.DictReader((tmp_path / "audit.csv").read_text().splitlines())
    lost = {row["Equipment"]: float(row["Lost ($)"]) for row in rows}
    assert lost == pytest.approx({"Market": 480, "Boiler": 148.5, "Engine": -300})


def test_a_day_that_draws_on_a_store_is_held_against_a_plan_that_draws_as_much(user, audit, tmp_path):
    """With 5 MWh from the tank, the best plan needs 150 of the boiler's heat. Without them it needs 300."""
    user.document.edit("Add a tank", town(storages=[tank(20, 5, initial_mwh=8)]))
    rows = ("0,0,0,3", "4,5,0,3", "0,0,5,3", "0,0,5,3")
    lines = [f"2026-01-12 0{hour}:00,{row}" for hour, row in enumerate(rows)]
    (tmp_path / "drawn.csv").write_text(
        "\n".join(["time,Engine power,Engine heat,Boiler,Tank level", *lines])
    )
    user.drop(tmp_path / "drawn.csv")
    user.settle()
    card = audit.day.card
    assert (card.verdict.text(), card.headline.text()) == ("Feasible", "330.00 $")
    audit.day.same_levels.click()
    user.settle()
    assert (card.verdict.text(), card.headline.text()) == ("Misses 1 rule", "180.00 $")
    assert "5 MWh emptier" in card.note.text()


def test_the_audit_follows_the_plant_and_gives_way_to_a_dispatch(user, audit):
    user.document.edit("Rename", town(units=[ENGINE, replace(BOILER, name="Kettle")]))
    user.settle()
    assert "Kettle" in audit.day.card.note.text() and audit.day.periods.model().rowCount() == 0
    QApplication.clipboard().setText("Engine\t0\t0\nKettle\t0\t0")
    user.click(audit.paste_button)
    user.settle()
    assert audit.card.isVisible() and not audit.day.isVisible()
